"""The one owner of pass and fail.

`demands` finds the number that each limit bounds. That is the worst of the case as it was solved,
the same case without tension (`tension`), and any peak before a moving group's next step
(`critical_position`). `rule` divides it by the limit, and joins cases into designs. Every command,
table and figure asks `rule`, and none compares a utilisation with 1 itself.
"""
