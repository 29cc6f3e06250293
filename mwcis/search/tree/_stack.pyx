"""The open part of a depth-first search. It holds all that another `Tree` needs to go on."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memmove


cdef void* checked(void* memory) except NULL nogil:
    if memory == NULL:
        with gil:
            raise MemoryError
    return memory


cdef class Stack:
    def __dealloc__(self):
        while self.count:
            self.pop()
        free(self.parents)
        free(self.decisions)

    @property
    def bound(self):
        """Every open subproblem descends from the first parent."""
        return self.parents[0].bound if self.count else -INFINITY

    def split(self):
        """Give the second child of the first parent to a new stack. There must be two parents."""
        cdef Stack first = Stack()
        cdef Parent* next_ = &self.parents[1]
        cdef int32_t i
        if self.count < 2:
            raise ValueError("A stack with one parent cannot be split.")
        for i in range(self.parents[0].depth + 1):
            first.decide(self.decisions[i].origin, self.decisions[i].choice)
        if next_.snapshot == NULL:
            next_.snapshot = <char*> checked(malloc(self.parents[0].size))
            next_.size = self.parents[0].size
            memcpy(next_.snapshot, self.parents[0].snapshot, next_.size)
            self.memory += next_.size
        first.parents[0], first.count, first.memory = self.parents[0], 1, self.parents[0].size
        self.count -= 1
        self.memory -= first.memory
        memmove(self.parents, next_, self.count * sizeof(Parent))
        return first

    cdef int decide(self, int32_t origin, uint8_t choice) except -1 nogil:
        self._reserve()
        self.decisions[self.depth] = Decision(origin, choice)
        self.depth += 1
        return 0

    cdef char* push(self, double bound, size_t size) except? NULL nogil:
        """A parent for the next decision. Return the room for its snapshot, unless `size` is 0."""
        cdef char* snapshot = NULL
        self._reserve()
        if size:
            snapshot = <char*> checked(malloc(size))
        self.parents[self.count] = Parent(snapshot, size, self.depth, bound)
        self.count += 1
        self.memory += size
        return snapshot

    cdef void pop(self) noexcept nogil:
        self.count -= 1
        free(self.parents[self.count].snapshot)
        self.memory -= self.parents[self.count].size

    cdef int _reserve(self) except -1 nogil:
        """There are never more parents than decisions."""
        cdef size_t room = 2 * <size_t> self.capacity + 16
        if self.depth == self.capacity:
            self.parents = <Parent*> checked(realloc(self.parents, room * sizeof(Parent)))
            self.decisions = <Decision*> checked(realloc(self.decisions, room * sizeof(Decision)))
            self.capacity = room
        return 0
