"""The figures of a slab with edges: any structure whose outline is finite in x and y."""
