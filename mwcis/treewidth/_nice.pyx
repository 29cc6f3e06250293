"""The nice form of a tree decomposition (Definition 4.3 of the paper)."""


def nice_form(list bags not None, list parent not None, list top_down not None):
    """The new bags, parents and kinds, children first. `top_down` lists parents before children."""
    cdef _Builder tree = _Builder()
    cdef Py_ssize_t t, top
    # For each bag, a node with that bag whose subtree covers the children seen so far.
    cdef dict tops = {}
    for t in reversed(top_down):
        if t not in tops and not bags[t]:
            continue
        top = tops.pop(t) if t in tops else tree.leaf(bags[t])
        up = parent[t]
        if up is not None:
            top = tree.walk(top, bags[up])
            tops[up] = tree.add("join", bags[up], (tops[up], top)) if up in tops else top
    return tree.bags, tree.parent, tree.kinds


cdef class _Builder:
    cdef list bags, parent, kinds

    def __cinit__(self):
        self.bags, self.parent, self.kinds = [], [], []

    cdef Py_ssize_t add(self, str kind, frozenset bag, tuple children) except -1:
        cdef Py_ssize_t child, node = len(self.bags)
        for child in children:
            self.parent[child] = node
        self.bags.append(bag)
        self.parent.append(None)
        self.kinds.append(kind)
        return node

    cdef Py_ssize_t leaf(self, frozenset bag) except -1:
        return self.walk(self.add("leaf", frozenset(_in_order(bag)[:1]), ()), bag)

    cdef Py_ssize_t walk(self, Py_ssize_t node, frozenset goal) except -1:
        """Forget first, so that no bag on the way is larger than both ends."""
        for v in _in_order(self.bags[node] - goal):
            node = self.add("forget", self.bags[node] - {v}, (node,))
        for v in _in_order(goal - self.bags[node]):
            node = self.add("introduce", self.bags[node] | {v}, (node,))
        return node


cdef list _in_order(frozenset nodes):
    """The order of a set of strings changes from run to run."""
    return sorted(nodes, key=repr) if len(nodes) > 1 else list(nodes)
