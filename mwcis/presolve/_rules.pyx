"""The reductions. Each is one pass over a `ShrinkingGraph`, and each keeps some best set.

All hold only for connected sets of any size, without directions. A vertex *repels* if it has an
edge of negative weight, which the induced objective allows. Adding any other vertex to a set
costs at most its own score and one edge.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

from mwcis.model._graph cimport Arc, find_leader
from mwcis.model._heap cimport HeapEntry, heap_pop, heap_push
from mwcis.presolve._shrinking cimport Link, Node, ShrinkingGraph

# A look around a vertex scans at most so many arcs for each of its own, and so many more.
cdef int32_t ARCS_PER_ARC = 6, SPARE_ARCS = 40
# The levels of `bypass_by_regions` are these quantiles of a sample of the costs.
LEVELS, LEVEL_SAMPLE = (0.15, 0.3, 0.5, 0.8), 64
cdef uint8_t ON_A_PATH = 2


def fold_leaves(ShrinkingGraph graph not None):
    """A set with a leaf and more in it holds the leaf's edge, and is connected without the leaf.

    So the leaf joins its neighbour if it gains or is included, and is deleted otherwise.
    """
    cdef int32_t v, u, size = 0
    cdef Node* leaf
    cdef Link* link
    cdef Arc arc
    with nogil:
        for v in range(graph.n):
            if graph.nodes[v].alive and graph.nodes[v].degree <= 1:
                graph.queue[size] = v
                size += 1
        while size:
            size -= 1
            v = graph.queue[size]
            leaf = &graph.nodes[v]
            if leaf.included and graph.included == 1:  # It may be the whole answer.
                continue
            graph.remember(v)
            if not leaf.degree:
                graph.drop_vertex(v)
                continue
            arc = graph.arcs[graph.live_arc(v, -1)]
            u, link = arc.head, &graph.links[arc.edge]
            if graph.add(leaf.score, link.weight) > link.cost or leaf.included:
                graph.absorb(u, v, arc.edge)
            graph.drop_edge(arc.edge)
            graph.retire(v)
            if graph.nodes[u].degree == 1:
                graph.queue[size] = u
                size += 1
        graph.counter.spend(2 * graph.n)


def shorten_chains(ShrinkingGraph graph not None):
    """A vertex with two edges, no weights, and a score that pays for neither is useless as a leaf.

    Between its neighbours it acts as one edge, whose cost is theirs less its score.
    """
    cdef int32_t v, near, far
    cdef Arc left, right
    cdef Node* node
    cdef Link* kept
    cdef Link* other
    with nogil:
        for v in range(graph.n):
            node = &graph.nodes[v]
            if not node.alive or node.degree != 2 or node.included or node.weighted:
                continue
            near = graph.live_arc(v, -1)
            far = graph.live_arc(v, near)
            left, right = graph.arcs[near], graph.arcs[far]
            kept, other = &graph.links[left.edge], &graph.links[right.edge]
            if node.score > min(kept.cost, other.cost) or left.head == right.head:
                continue
            graph.remember(v)
            kept.cost = graph.add(kept.cost, graph.add(other.cost, -node.score))
            graph.join(&kept.members, node.members)
            graph.join(&kept.members, other.members)
            kept.end[left.side] = right.head
            graph.arcs[left.twin].head, graph.arcs[left.twin].twin = right.head, right.twin
            graph.arcs[right.twin] = Arc(left.head, left.edge, left.twin, left.side, 0)
            graph.arcs[near].edge, other.alive = right.edge, False
            graph.edges_left -= 1
            graph.retire(v)
            graph.merged = True
        graph.counter.spend(2 * graph.n)
        if graph.merged:
            graph.rebuild()


def contract_edges(ShrinkingGraph graph not None):
    """Two neighbours become one if each is worth adding to a set that holds the other.

    Some best set then holds both or neither. Their edge has to be the cheapest at one of them, so
    that a cheapest tree on that set holds it.
    """
    cdef double* cheapest = graph.label
    cdef int32_t u, v, e
    cdef Link* link
    cdef Node* nodes = graph.nodes
    with nogil:
        for e in range(graph.m):
            link = &graph.links[e]
            if link.alive:
                u, v = link.end[0], link.end[1]
                cheapest[u], cheapest[v] = min(cheapest[u], link.cost), min(cheapest[v], link.cost)
        for e in range(graph.m):
            link = &graph.links[e]
            u, v = find_leader(graph.leader, link.end[0]), find_leader(graph.leader, link.end[1])
            if not link.alive or u == v or link.cost > max(cheapest[u], cheapest[v]):
                continue
            if follows(&nodes[u], link) and follows(&nodes[v], link):
                graph.contract(u, v, e)
                cheapest[u] = min(cheapest[u], cheapest[v])
        for v in range(graph.n):
            cheapest[v] = INFINITY
        graph.counter.spend(graph.n + 2 * graph.m)
        if graph.merged:
            graph.rebuild()


cdef inline bint follows(const Node* node, const Link* link) noexcept nogil:
    return node.included or (not node.repels and node.score + link.weight >= link.cost)


cdef inline double carried(const Node* node, double cost) noexcept nogil:
    """What a detour has cost after this vertex, since the last one that may be in the tree."""
    return 0 if node.included else max(cost - node.score, 0.0)


cdef inline bint is_attractive(const Node* node) noexcept nogil:
    return node.alive and not node.repels and (node.included or node.score >= 0)


def bypass_by_wedges(ShrinkingGraph graph not None):
    """`bypass_by_walks` for the detours over one attractive vertex, seen from that vertex.

    From either end, a search would have to scan all arcs of a hub.
    """
    cdef double* cost = graph.label
    cdef int32_t turn, apex, x, y, arc, other, most, steps
    cdef Link* link
    with nogil:
        for turn in range(graph.n):
            apex = graph.in_turn(turn)
            if not is_attractive(&graph.nodes[apex]) or graph.nodes[apex].degree < 2:
                continue
            label_neighbours(graph, apex, True)
            most, steps = SPARE_ARCS + ARCS_PER_ARC * graph.nodes[apex].degree, 0
            for arc in range(graph.first[apex], graph.first[apex + 1]):
                x = graph.arcs[arc].head
                if cost[x] == INFINITY or graph.first[x + 1] - graph.first[x] > most:
                    continue
                steps += 1 + graph.first[x + 1] - graph.first[x]
                for other in range(graph.first[x], graph.first[x + 1]):
                    y = graph.arcs[other].head
                    if cost[y] == INFINITY:
                        continue
                    link = &graph.links[graph.arcs[other].edge]
                    if link.alive and link.weight == 0 and link.cost >= max(
                        cost[x], carried(&graph.nodes[apex], cost[x]) + cost[y]
                    ):
                        graph.drop_edge(graph.arcs[other].edge)
            label_neighbours(graph, apex, False)
            if graph.overspends(steps):
                break


cdef void label_neighbours(ShrinkingGraph graph, int32_t v, bint on) noexcept nogil:
    """Label each with the cost of its edge, or take those labels off."""
    cdef int32_t arc
    cdef Link* link
    for arc in range(graph.first[v], graph.first[v + 1]):
        link = &graph.links[graph.arcs[arc].edge]
        graph.label[graph.arcs[arc].head] = link.cost if on and link.alive else INFINITY


def bypass_by_walks(ShrinkingGraph graph not None):
    """An edge without a weight is deleted if a path between its ends has no dearer stretch.

    A stretch costs its edges less the scores inside it. Take the edge out of a tree: some stretch
    then joins the two parts through new vertices alone, and replaces the edge at no loss. This is
    the bottleneck distance test (Duin and Volgenant, 1989), with prizes.
    """
    cdef int32_t turn, v
    with nogil:
        for turn in range(graph.n):
            v = graph.in_turn(turn)
            if graph.nodes[v].degree >= 2 and graph.overspends(walk_from(graph, v)):
                break


cdef int32_t walk_from(ShrinkingGraph graph, int32_t source) noexcept nogil:
    """A short Dijkstra by each path's dearest stretch so far. Returns its steps.

    `label` is what the last stretch has cost, or -1 once a vertex is settled; `mark` is its edge
    to the source, or -2.
    """
    cdef double* label = graph.label
    cdef int32_t* mark = graph.mark
    cdef int32_t x, y, arc, touched = 0, steps = graph.first[source + 1] - graph.first[source]
    cdef int32_t most = SPARE_ARCS + ARCS_PER_ARC * graph.nodes[source].degree
    cdef double limit = 0, cost, dearest, behind
    cdef Link* link
    cdef HeapEntry top
    graph.heap.size = 0
    for arc in range(graph.first[source], graph.first[source + 1]):
        link = &graph.links[graph.arcs[arc].edge]
        if link.alive:
            limit = max(limit, link.cost)
    if limit == 0:  # Such a detour begins with a wedge.
        return steps
    for arc in range(graph.first[source], graph.first[source + 1]):
        y, link = graph.arcs[arc].head, &graph.links[graph.arcs[arc].edge]
        if link.alive:
            label[y], mark[y], graph.queue[touched] = link.cost, graph.arcs[arc].edge, y
            touched += 1
            heap_push(&graph.heap, link.cost, y)
    label[source] = -1
    while graph.heap.size and steps < most:
        top = heap_pop(&graph.heap)
        x = top.item
        if label[x] < 0:
            continue
        behind, label[x] = carried(&graph.nodes[x], label[x]), -1
        if behind > limit or graph.nodes[x].repels:
            continue
        if graph.first[x + 1] - graph.first[x] > 2 * most:
            continue
        steps += 2 + graph.first[x + 1] - graph.first[x]
        for arc in range(graph.first[x], graph.first[x + 1]):
            y, link = graph.arcs[arc].head, &graph.links[graph.arcs[arc].edge]
            cost = behind + link.cost
            if not link.alive or cost > limit or label[y] < 0:
                continue
            dearest = max(top.key, cost)
            if mark[y] == -1:
                mark[y], graph.queue[touched] = -2, y
                touched += 1
            elif mark[y] >= 0 and dearest <= graph.links[mark[y]].cost:
                if graph.links[mark[y]].weight != 0:
                    continue
                graph.drop_edge(mark[y])
                mark[y] = -2
            else:  # An entry in the heap has to stay true to its path.
                continue
            label[y] = cost
            heap_push(&graph.heap, dearest, y)
    for x in range(touched):
        label[graph.queue[x]], mark[graph.queue[x]] = INFINITY, -1
    label[source] = INFINITY
    return 2 * steps


def bypass_by_regions(ShrinkingGraph graph not None):
    """`bypass_by_walks` for long paths, from one *strong* vertex to the next.

    For some level, a vertex is strong if it is included or scores that much, and so pays for any
    stretch up to that level. Each vertex belongs to the nearest strong one, and two regions are
    joined if such a stretch links them. An edge of at least that cost is needless inside what is
    joined, unless it is on one of those paths.
    """
    cdef int32_t e, sampled = 0
    cdef double level
    for e in range(0, graph.m, graph.m // LEVEL_SAMPLE + 1):
        if graph.links[e].alive:
            graph.heap.entries[sampled].key = graph.links[e].cost
            sampled += 1
    costs = sorted([graph.heap.entries[e].key for e in range(sampled)])
    for level in sorted({costs[int(share * sampled)] for share in LEVELS if sampled}, reverse=True):
        with nogil:
            bypass_at_level(graph, level)
        if graph.overspends(0):
            break


cdef void bypass_at_level(ShrinkingGraph graph, double level) noexcept nogil:
    """`label` is the stretch from the region's strong vertex, and `mark` the edge that ends it."""
    cdef double* label = graph.label
    cdef int32_t* region = graph.queue
    cdef int32_t u, v, e, arc
    cdef double farther
    cdef Node* nodes = graph.nodes
    cdef Link* link
    cdef HeapEntry top
    graph.heap.size = 0
    for v in range(graph.n):
        region[v] = v
        if is_attractive(&nodes[v]) and (nodes[v].included or nodes[v].score >= level):
            label[v] = 0
            heap_push(&graph.heap, 0, v)
    while graph.heap.size:
        top = heap_pop(&graph.heap)
        v = top.item
        if top.key > label[v] or onward(graph, v) > level:
            continue
        for arc in range(graph.first[v], graph.first[v + 1]):
            u, e = graph.arcs[arc].head, graph.arcs[arc].edge
            farther = onward(graph, v) + graph.links[e].cost
            if graph.links[e].alive and farther <= level and farther < label[u]:
                label[u], graph.mark[u], region[u] = farther, e, v
                heap_push(&graph.heap, farther, u)
    for e in range(graph.m):
        link = &graph.links[e]
        u, v = link.end[0], link.end[1]
        if link.alive and onward(graph, u) + link.cost + onward(graph, v) <= level:
            u, v = find_leader(region, u), find_leader(region, v)
            if u != v:
                region[u], link.alive = v, ON_A_PATH
    for e in range(graph.m):
        link = &graph.links[e]
        u, v = link.end[0], link.end[1]
        if link.alive == ON_A_PATH:
            link.alive = True
        elif link.alive and link.cost >= level and link.weight == 0:
            if graph.mark[u] == e or graph.mark[v] == e:
                continue
            if find_leader(region, u) == find_leader(region, v):
                graph.drop_edge(e)
    for v in range(graph.n):
        label[v], graph.mark[v] = INFINITY, -1
    graph.counter.spend(graph.n + 4 * graph.m)


cdef inline double onward(ShrinkingGraph graph, int32_t v) noexcept nogil:
    """The stretch once it has passed v. A positive score on the way does not count."""
    if graph.nodes[v].repels:
        return INFINITY
    return graph.label[v] + (0 if graph.nodes[v].included else max(-graph.nodes[v].score, 0.0))


def drop_dominated(ShrinkingGraph graph not None):
    """A vertex that only connects is deleted if an attractive one does that at least as well.

    It has no weights and no positive score, and the other has an edge to each of its other
    neighbours at no higher cost. In any larger set, the other can take its place.
    """
    cdef int32_t turn, u, v, x, arc, other, most, steps
    with nogil:
        for turn in range(graph.n):
            u = graph.in_turn(turn)
            if not is_attractive(&graph.nodes[u]) or graph.nodes[u].degree < 2:
                continue
            label_neighbours(graph, u, True)
            graph.label[u] = 0
            most, steps = SPARE_ARCS + ARCS_PER_ARC * graph.nodes[u].degree, 0
            for arc in range(graph.first[u], graph.first[u + 1]):
                x = graph.arcs[arc].head
                if graph.label[x] == INFINITY or graph.first[x + 1] - graph.first[x] > most:
                    continue
                steps += 2 * (graph.first[x + 1] - graph.first[x])
                for other in range(graph.first[x], graph.first[x + 1]):
                    v = graph.arcs[other].head
                    if graph.mark[v] != u and v != u and is_covered(graph, v, u):
                        graph.remember(v)
                        graph.drop_vertex(v)
                    graph.mark[v] = u
            label_neighbours(graph, u, False)
            graph.label[u] = INFINITY
            if graph.overspends(steps):
                break
        for v in range(graph.n):
            graph.mark[v] = -1


cdef inline bint is_covered(ShrinkingGraph graph, int32_t v, int32_t u) noexcept nogil:
    cdef Node* node = &graph.nodes[v]
    cdef int32_t arc
    cdef Link* link
    if not node.alive or node.included or node.weighted or node.score > 0:
        return False
    if node.degree > graph.nodes[u].degree + 1:
        return False
    for arc in range(graph.first[v], graph.first[v + 1]):
        link = &graph.links[graph.arcs[arc].edge]
        if link.alive and graph.label[graph.arcs[arc].head] > link.cost:
            return False
    return True


def settle_weights(ShrinkingGraph graph not None):
    """The weight of an edge at an included vertex counts exactly when its other end is chosen."""
    cdef int32_t e, side
    cdef Node* other
    cdef Link* link
    with nogil:
        for e in range(graph.m if graph.included else 0):
            link = &graph.links[e]
            for side in range(2):
                if link.alive and link.weight != 0 and graph.nodes[link.end[side]].included:
                    other = &graph.nodes[link.end[1 - side]]
                    other.score = graph.add(other.score, link.weight)
                    link.weight, graph.merged = 0, True
        if graph.merged:
            graph.rebuild()
