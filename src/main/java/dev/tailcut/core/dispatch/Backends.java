package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The slots and health of each backend, and the placement rules that choose among them. */
final class Backends {
    static final int NONE = -1;

    /** Blind draws before a random choice resorts to a scan. They fail only when most candidates are ruled out. */
    private static final int DRAWS = 4;

    /** Covers the load of most tiers, so that {@link #fullLevel} seldom has to grow. */
    private static final int LEAST_FULL_LEVEL = 16;

    /** The most backends that are compared with the least loaded one, so that a choice costs the same in any pool. */
    private static final int RIVALS = 8;

    /**
     * Until a backend has answered beside its streams, they may have its only worker. It then counts as having this
     * many more copies, so that it is tried only when the others are busy.
     */
    private static final int DOUBT_OF_STREAMS = 3;

    /** It counts as having this many more for a request that no second copy could rescue. */
    private static final int DOUBT_OF_STREAMS_IF_SENT_ONCE = 30;

    final Paces paces;

    private int slots;
    private int maxOpen = Integer.MAX_VALUE;

    /** The copies that each backend may run at once for now, which is at most {@link #slots}. */
    private int[] limits = {};

    /** The same for a request that is pinned to the backend. It is never the lower of the two. */
    private int[] pinnedLimits = {};

    /** The copies that hold a slot. */
    private int[] running = {};

    /** The copies that are at a backend but hold no slot: streams, tunnels, and those that wait by design. */
    private int[] parked = {};

    /** The copies that wait in the backend's own queue, under a partial fork. */
    private int[] queued = {};

    private final List<Overtaking> overtaking = new ArrayList<>();
    private boolean[] down = {};
    private int[] generations = {};

    /** Made when it is first asked for after a change, as the controller asks at every tick. */
    private @Nullable List<Member> members;

    /**
     * Backends that are down are at level 0. Those with a free slot follow, at one more than their copies, up to {@link
     * #fullLevel}. Those that are full come last.
     */
    private LoadOrder order = new LoadOrder(0);

    /**
     * The highest level of a backend with a free slot. It is kept low, since filling up takes a step for each level.
     */
    private int fullLevel;

    /** The copies below which a backend with no limit of its own counts as idle. */
    private int idleBelow = Integer.MAX_VALUE;

    private final BitSet free = new BitSet();
    private final RandomGenerator random;
    private long usableSlots;
    private int busySlots;
    private int nextInTurn;

    Backends(int count, int slots, RandomGenerator random) {
        this.slots = slots;
        this.random = random;
        paces = new Paces(random);
        fullLevel = Math.min(slots, LEAST_FULL_LEVEL);
        grow(count);
        for (int backend = 0; backend < count; backend++) {
            setHealthy(backend, true);
        }
    }

    /** Adds backends up to the given count. They begin unhealthy. */
    void grow(int count) {
        int before = count();
        paces.grow(count);
        limits = Arrays.copyOf(limits, count);
        pinnedLimits = Arrays.copyOf(pinnedLimits, count);
        running = Arrays.copyOf(running, count);
        parked = Arrays.copyOf(parked, count);
        queued = Arrays.copyOf(queued, count);
        down = Arrays.copyOf(down, count);
        generations = Arrays.copyOf(generations, count);
        members = null;
        Arrays.fill(limits, before, count, slots);
        Arrays.fill(pinnedLimits, before, count, slots);
        Arrays.fill(down, before, count, true);
        while (overtaking.size() < count) {
            overtaking.add(new Overtaking());
        }
        order = new LoadOrder(count);
        for (int backend = 0; backend < before; backend++) {
            reindex(backend);
        }
    }

    int slots() {
        return slots;
    }

    /** Sets what each backend may hold. Every limit must then be set again. */
    void setBounds(Bounds bounds) {
        slots = Math.min(bounds.slots(), bounds.maxOpen());
        maxOpen = bounds.maxOpen();
    }

    void reassign(int backend) {
        generations[backend]++;
        overtaking.set(backend, new Overtaking());
        members = null;
        setLimit(backend, slots, slots);
    }

    List<Member> members() {
        if (members == null) {
            members = IntStream.range(0, count())
                    .mapToObj(backend -> new Member(generations[backend], !down[backend]))
                    .toList();
        }
        return members;
    }

    int count() {
        return running.length;
    }

    int healthyCount() {
        return count() - order.countUpTo(0);
    }

    int healthyWithin(int start, int end) {
        int healthy = 0;
        for (int backend = start; backend < end; backend++) {
            healthy += down[backend] ? 0 : 1;
        }
        return healthy;
    }

    int freeCount() {
        return order.countUpTo(fullLevel) - order.countUpTo(0);
    }

    /** The slots of the healthy backends, within their limits. */
    long usableSlots() {
        return usableSlots;
    }

    /** Whether the backend has the only slot that is free, while others are in use. */
    boolean hasLastSlot(int backend) {
        return busySlots > 0 && freeCount() == 1 && running[backend] + 1 == limits[backend];
    }

    int runningAt(int backend) {
        return running[backend];
    }

    int openAt(int backend) {
        return running[backend] + parked[backend];
    }

    /** Whether the backend may be sent anything at all, with a slot or without. */
    boolean takesMore(int backend) {
        return !down[backend] && openAt(backend) < maxOpen;
    }

    /** Whether even a request that needs no slot may have to wait. */
    boolean isCapped() {
        return maxOpen != Integer.MAX_VALUE;
    }

    /** Whether nothing suggests that a request would be stuck at the backend, behind a stream or a long copy. */
    boolean isAnswering(int backend) {
        return !paces.hasLongCopy(backend) && !hasUnexplainedStreams(backend);
    }

    boolean hasUnexplainedStreams(int backend) {
        return parked[backend] > 0 && !overtakingAt(backend).showsSpareWorkers();
    }

    Overtaking overtakingAt(int backend) {
        return overtaking.get(backend);
    }

    /** Whether a free slot at the backend is also known to have a worker behind it. */
    boolean isIdle(int backend) {
        return limits[backend] < slots || running[backend] < idleBelow;
    }

    void setIdleBelow(int copies) {
        idleBelow = copies;
    }

    /** Lowers {@link #fullLevel} once the burst that raised it has passed. */
    void compact() {
        if (freeCount() == 0) {
            return;
        }
        int highestFree = order.levelOf(fullestFree());
        if (fullLevel > LEAST_FULL_LEVEL && fullLevel > 4 * highestFree) {
            setFullLevel(Math.max(LEAST_FULL_LEVEL, 2 * highestFree));
        }
    }

    int busySlots() {
        return busySlots;
    }

    boolean isHealthy(int backend) {
        return !down[backend];
    }

    boolean hasFreeSlot(int backend) {
        return takesMore(backend) && running[backend] < limits[backend];
    }

    boolean hasSlotFor(Request<?> request, int backend) {
        return takesMore(backend)
                && (request.parked || running[backend] < (request.pinned == backend ? pinnedLimits : limits)[backend]);
    }

    void setLimit(int backend, int limit, int limitIfPinned) {
        int bounded = Math.max(1, Math.min(limit, slots));
        usableSlots += down[backend] ? 0 : bounded - limits[backend];
        limits[backend] = bounded;
        pinnedLimits[backend] = Math.max(bounded, Math.min(limitIfPinned, slots));
        reindex(backend);
    }

    void setHealthy(int backend, boolean healthy) {
        usableSlots += down[backend] != healthy ? 0 : healthy ? limits[backend] : -limits[backend];
        if (healthy && down[backend]) {
            paces.joined(backend);
        }
        down[backend] = !healthy;
        members = null;
        reindex(backend);
    }

    void acquire(int backend) {
        running[backend]++;
        busySlots++;
        reindex(backend);
    }

    void release(int backend) {
        running[backend]--;
        busySlots--;
        reindex(backend);
    }

    void park(int backend) {
        parked[backend]++;
        reindex(backend);
    }

    void addStream(int backend) {
        if (parked[backend] == 0) {
            overtakingAt(backend).firstStreamBegan();
        }
        park(backend);
    }

    void unpark(int backend) {
        parked[backend]--;
        reindex(backend);
    }

    void enqueued(int backend) {
        queued[backend]++;
        reindex(backend);
    }

    void dequeued(int backend) {
        queued[backend]--;
        reindex(backend);
    }

    /** Makes round-robin continue from the given backend. */
    void turnTo(int backend) {
        nextInTurn = backend;
    }

    /** A backend with a free slot that the request may use, or {@link #NONE}. */
    int pickFree(Placement placement, Request<?> request) {
        if (!request.inGroup()) {
            return pick(placement, request, true);
        }
        for (int backend = request.groupStart; backend < request.groupEnd; backend++) {
            if (hasFreeSlot(backend) && request.mayUse(backend)) {
                return backend;
            }
        }
        return NONE;
    }

    /**
     * Whether a request should leave a slow backend's free slot, and wait for a quicker one's. It should not if a
     * quicker one has a slot now, and was passed over for its load: the wait would end with the whole queue sent there.
     * Quick backends are the fuller ones, so the fullest with a free slot is asked too.
     */
    boolean isWorthWaiting(int free, Request<?> request, UsualTime usual, double workAheadSeconds) {
        return freeCount() > 0
                && paces.isWorthWaiting(free, request, usual, workAheadSeconds)
                && paces.isWorthWaiting(fullestFree(), request, usual, workAheadSeconds);
    }

    /** A healthy backend, busy or not, that the request may use, or {@link #NONE}. */
    int pickHealthy(Placement placement, Request<?> request) {
        return pick(placement, request, false);
    }

    private int fullestFree() {
        return order.backendAt(order.countUpTo(fullLevel) - 1);
    }

    private int pick(Placement placement, Request<?> request, boolean freeOnly) {
        int from = order.countUpTo(0);
        int to = freeOnly ? order.countUpTo(fullLevel) : count();
        if (from == to) {
            return NONE;
        }
        return switch (placement) {
            case RANDOM -> anyBetween(from, to, request);
            case LEAST_LOADED -> leastLoadedBetween(from, to, request);
            case ROUND_ROBIN -> {
                // Those that are full are skipped, which must not give one that is never full their turns.
                int next = inTurn(request, freeOnly);
                yield next != NONE && paces.isAheadOfItsShare(next) ? inTurn(request, freeOnly) : next;
            }
            case FASTEST -> fastestBetween(from, to, request);
        };
    }

    /** The least loaded backend, unless that is slow, cold or ahead of its share. */
    private int fastestBetween(int from, int to, Request<?> request) {
        int best = leastLoadedBetween(from, to, request);
        if (best == NONE) {
            return NONE;
        }
        double lowest = costOf(best, request);
        int rivals = lowest > order.levelOf(best) ? Math.min(RIVALS, to - from) : 0;
        int first = rivals > 0 ? random.nextInt(to - from) : 0;
        for (int i = 0; i < rivals; i++) {
            // The rivals are spread evenly over the order of load, from a random start.
            int rival = order.backendAt(from + (first + i * (to - from) / rivals) % (to - from));
            if (rival != best && hasFreeSlot(rival) && request.mayUse(rival)) {
                double its = costOf(rival, request);
                if (its < lowest) {
                    lowest = its;
                    best = rival;
                }
            }
        }
        return best;
    }

    /**
     * What holds no slot counts alike, however quick or cold its backend is.
     */
    private double costOf(int backend, Request<?> request) {
        int doubt = !hasUnexplainedStreams(backend)
                ? 0
                : request.barred == null ? DOUBT_OF_STREAMS : DOUBT_OF_STREAMS_IF_SENT_ONCE;
        return paces.cost(backend, order.levelOf(backend) - parked[backend]) + parked[backend] + doubt;
    }

    private int leastLoadedBetween(int from, int to, Request<?> request) {
        int backend = NONE;
        for (int start = from; backend == NONE && start < to; ) {
            int end = order.countUpTo(order.levelOf(order.backendAt(start)));
            backend = anyBetween(start, end, request);
            start = end;
        }
        return backend;
    }

    private int anyBetween(int from, int to, Request<?> request) {
        for (int draw = 0; draw < DRAWS; draw++) {
            // Multiply and shift: nextInt(bound) divides, which shows in the simulator's profile.
            int backend = order.backendAt(from + (int) (((random.nextLong() >>> 32) * (to - from)) >>> 32));
            if (request.mayUse(backend)) {
                return backend;
            }
        }
        int chosen = NONE;
        int usable = 0;
        for (int index = from; index < to; index++) {
            if (request.mayUse(order.backendAt(index)) && random.nextInt(++usable) == 0) {
                chosen = order.backendAt(index);
            }
        }
        return chosen;
    }

    private int inTurn(Request<?> request, boolean freeOnly) {
        int backend = firstFrom(nextInTurn, request, freeOnly);
        if (backend == NONE) {
            backend = firstFrom(0, request, freeOnly);
        }
        if (backend != NONE) {
            nextInTurn = backend + 1;
        }
        return backend;
    }

    private int firstFrom(int start, Request<?> request, boolean freeOnly) {
        for (int backend = start; backend < count(); backend++) {
            backend = freeOnly ? free.nextSetBit(backend) : backend;
            if (backend < 0) {
                break;
            }
            if (!down[backend] && request.mayUse(backend)) {
                return backend;
            }
        }
        return NONE;
    }

    private void reindex(int backend) {
        int beyondLimit = running[backend] + queued[backend] - Math.min(limits[backend], maxOpen - parked[backend]);
        int level = down[backend]
                ? 0
                : 1
                        + parked[backend]
                        + (beyondLimit < 0 ? running[backend] + queued[backend] : fullLevel + beyondLimit);
        if (beyondLimit < 0 && level > fullLevel) {
            setFullLevel(level + Math.max(LEAST_FULL_LEVEL, level / LEAST_FULL_LEVEL));
            return;
        }
        order.move(backend, level);
        free.set(backend, hasFreeSlot(backend));
    }

    private void setFullLevel(int level) {
        fullLevel = level;
        for (int backend = 0; backend < count(); backend++) {
            reindex(backend);
        }
    }
}
