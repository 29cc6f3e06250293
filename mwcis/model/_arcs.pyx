"""The common cases of the way from the user's graph and back. Each is one pass."""

from cpython.dict cimport PyDict_Next
from cpython.object cimport PyObject
from libc.math cimport fabs
from libc.stdint cimport int32_t

from mwcis.model._processor cimport AHEAD, prefetch

import numpy as np


cdef void prefetch_entries(row) noexcept:
    """A graph's objects lie all over the heap, and waiting for each in turn is most of a pass."""
    cdef Py_ssize_t place = 0
    cdef PyObject* key
    cdef PyObject* value
    while PyDict_Next(row, &place, &key, &value):  # Anything but a dict has no entries.
        prefetch(key)
        prefetch(value)


cdef Py_ssize_t first_of_consecutive(list labels) except -2:
    """The first label if they are ints that count up from it, which need no look-up; or -1."""
    if not labels or type(labels[0]) is not int or not 0 <= labels[0] < 2**30:
        return -1
    cdef Py_ssize_t i, first = labels[0]
    for i in range(len(labels)):
        if type(labels[i]) is not int or labels[i] != first + i:
            return -1
    return first


def read_plain_arcs(list rows not None, list labels not None, weight, constant, double largest):
    """The arcs of an undirected simple graph, as tails, heads and weights.

    With a `constant`, that is every weight. Returns None unless every weight is an ordinary
    float or int no larger than `largest`.
    """
    cdef Py_ssize_t n = len(rows), arc
    cdef int32_t tail, head
    cdef double number = constant or 0
    cdef dict row
    degrees = np.fromiter(map(len, rows), np.int32, n)
    tails = np.repeat(np.arange(n, dtype=np.int32), degrees)
    cdef int32_t[::1] place = np.cumsum(degrees, dtype=np.int32) - degrees
    cdef int32_t[::1] heads = np.empty(len(tails), np.int32)
    cdef double[::1] weights = np.empty(len(tails))
    cdef const int32_t[::1] ends = np.cumsum(degrees, dtype=np.int32)
    cdef Py_ssize_t first = first_of_consecutive(labels)
    cdef dict index = dict(zip(labels, range(n))) if first < 0 else None
    for tail in range(n):
        prefetch_entries(rows[min(tail + 2, n - 1)])
        if type(rows[tail]) is not dict:
            return None
        row = rows[tail]
        for label, data in row.items():
            if index is not None:
                head = index[label]
            elif type(label) is int and first <= <Py_ssize_t> label < first + n:
                head = <Py_ssize_t> label - first
            else:  # It is another object that equals a node, such as a NumPy integer.
                index = dict(zip(labels, range(n)))
                head = index[label]
            if head < tail:
                continue
            if constant is None:
                value = (<dict> data).get(weight) if type(data) is dict else None
                if not (isinstance(value, float) or type(value) is int and abs(value) <= largest):
                    return None
                number = value
            # Only adjacency lists that are not symmetric can run out of places.
            if place[tail] == ends[tail] or place[head] == ends[head]:
                return None
            if not fabs(number) <= largest:
                return None
            arc = place[tail]
            heads[arc], weights[arc], place[tail] = head, number, arc + 1
            if head != tail:
                arc = place[head]
                heads[arc], weights[arc], place[head] = tail, number, arc + 1
    if not np.array_equal(place, ends):
        return None
    return tails, np.asarray(heads), np.asarray(weights)


def read_plain_scores(list records not None, score, double largest):
    """None unless each node lacks the attribute, or has an ordinary float or int there."""
    cdef double[::1] scores = np.empty(len(records))
    cdef Py_ssize_t v
    for v in range(len(records)):
        value = (<dict> records[v]).get(score, 0.0) if type(records[v]) is dict else None
        if not (isinstance(value, float) or type(value) is int and abs(value) <= largest):
            return None
        scores[v] = value
        if not fabs(scores[v]) <= largest:
            return None
    return np.asarray(scores)


def equals_transpose(
    const int32_t[::1] indptr not None,
    const int32_t[::1] heads not None,
    const double[::1] values not None,
):
    """For sorted rows: each entry above the diagonal has to be the next one in its column's row."""
    cdef int32_t[::1] unmatched = np.array(indptr)
    cdef int32_t tail, head, arc, twin, last = heads.shape[0] - 1
    for tail in range(indptr.shape[0] - 1):
        for arc in range(unmatched[tail], indptr[tail + 1]):
            twin = min(unmatched[heads[min(arc + AHEAD, last)]], last)
            prefetch(&heads[twin])
            prefetch(&values[twin])
            head = heads[arc]
            if head == tail:
                continue
            twin = unmatched[head]
            if head < tail or twin == indptr[head + 1]:
                return False
            if heads[twin] != tail or values[twin] != values[arc]:
                return False
            unmatched[head] += 1
    return True


def copy_induced(dict rows not None, dict nodes not None, weight):
    """The edges among the nodes of an undirected simple graph as a flat list, and their weights.

    An edge is its two ends, the number of its attributes, and each one's name and value.
    """
    cdef set left = set(nodes)
    cdef list flat = [], weights = []
    cdef dict data
    for u in nodes:
        row = rows[u]
        prefetch_entries(row)
        for v, data in (<dict?> row).items():
            if v in left:
                flat.append(u)
                flat.append(v)
                flat.append(len(data))
                for name, value in data.items():
                    flat.append(name)
                    flat.append(value)
                weights.append(data.get(weight))
        left.remove(u)
    return flat, weights
