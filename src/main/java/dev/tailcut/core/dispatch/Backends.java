package dev.tailcut.core.dispatch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The slots, the load and the health of each backend. */
final class Backends {
    static final int NONE = -1;

    /** Covers the load of most tiers, so that {@link #fullLevel} seldom has to grow. */
    private static final int LEAST_FULL_LEVEL = 16;

    /** A cache is often silent over a miss or two. With this many copies open, one of them is likely to be a hit. */
    private static final int STOPPED_COPIES = 3;

    final Paces paces;
    final HashOrder hashOrder = new HashOrder();

    // First copies have shares of their own, which no later copy disturbs.
    private final Shares firstShares = new Shares();
    private final Shares laterShares = new Shares();

    /** Whether a backend may be one address for many machines, and so be sent several copies of a request. */
    boolean sameAllowed;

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

    /** Since when each backend has owed an answer and given none. It is infinity for one that owes none. */
    private double[] silentSince = {};

    private final List<Overtaking> overtaking = new ArrayList<>();
    private boolean[] down = {};

    /** Of those that are down, the ones that still take the requests that are pinned to them. */
    private final BitSet draining = new BitSet();

    private int[] weights = {};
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
    private long usableSlots;
    private int busySlots;
    private long healthyWeight;

    /** All that is open at the backends, or waits for one in particular. */
    private long load;

    Backends(int count, int slots, RandomGenerator random) {
        this.slots = slots;
        paces = new Paces(random);
        fullLevel = Math.min(slots, LEAST_FULL_LEVEL);
        grow(count);
        for (int backend = 0; backend < count; backend++) {
            hashOrder.set(backend, backend, 1);
            setAvailability(backend, Availability.ALL);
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
        silentSince = Arrays.copyOf(silentSince, count);
        down = Arrays.copyOf(down, count);
        weights = Arrays.copyOf(weights, count);
        Arrays.fill(weights, before, count, 1);
        generations = Arrays.copyOf(generations, count);
        members = null;
        Arrays.fill(limits, before, count, slots);
        Arrays.fill(pinnedLimits, before, count, slots);
        Arrays.fill(silentSince, before, count, Double.POSITIVE_INFINITY);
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
        silentSince[backend] = Double.POSITIVE_INFINITY;
        overtaking.set(backend, new Overtaking());
        members = null;
        setLimit(backend, slots, slots);
    }

    List<Member> members() {
        if (members == null) {
            members = IntStream.range(0, count())
                    .mapToObj(backend -> new Member(generations[backend], !down[backend], weights[backend]))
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

    /** Whether nothing suggests that a request would be stuck at the backend, behind a stream or a long copy. */
    boolean isAnswering(int backend) {
        return !paces.hasLongCopy(backend) && !hasUnexplainedStreams(backend);
    }

    boolean hasUnexplainedStreams(int backend) {
        return parked[backend] > 0 && !overtakingAt(backend).showsSpareWorkers();
    }

    double silentSince(int backend) {
        return silentSince[backend];
    }

    /** Whether a backend has several copies of other requests, and has answered none since this request started. */
    boolean hasStopped(int backend, Request<?> request) {
        int others = running[backend] - (request.mayUse(backend) ? 0 : 1);
        return others >= STOPPED_COPIES && silentSince[backend] <= request.startSeconds;
    }

    void setSilentSince(int backend, double seconds) {
        silentSince[backend] = seconds;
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

    /** Whether the backend is healthy, or is draining and has the request pinned to it. */
    boolean admits(Request<?> request, int backend) {
        return !down[backend] || (request.pinned == backend && draining.get(backend));
    }

    /** The shares that the request's next copy is dealt out by, if the weights are uneven. */
    Shares sharesOf(Request<?> request) {
        return request.started() ? laterShares : firstShares;
    }

    /** All that is open at the backend, or waits for it. */
    int loadAt(int backend) {
        return openAt(backend) + queued[backend];
    }

    /** The part of the pool's load that falls to a healthy backend by its weight. */
    double fairLoad(int backend) {
        return (double) load * weights[backend] / (double) healthyWeight;
    }

    boolean hasSlotFor(Request<?> request, int backend) {
        return admits(request, backend)
                && openAt(backend) < maxOpen
                && (request.parked || running[backend] < (request.pinned == backend ? pinnedLimits : limits)[backend]);
    }

    void setLimit(int backend, int limit, int limitIfPinned) {
        int bounded = Math.max(1, Math.min(limit, slots));
        usableSlots += down[backend] ? 0 : bounded - limits[backend];
        limits[backend] = bounded;
        pinnedLimits[backend] = Math.max(bounded, Math.min(limitIfPinned, slots));
        reindex(backend);
    }

    void describe(int backend, long identity, int weight) {
        healthyWeight += down[backend] ? 0 : weight - weights[backend];
        weights[backend] = weight;
        members = null;
        hashOrder.set(backend, identity, weight);
        updateShares(backend);
    }

    private void updateShares(int backend) {
        firstShares.setWeight(backend, down[backend] ? 0 : weights[backend]);
        laterShares.setWeight(backend, down[backend] ? 0 : weights[backend]);
    }

    void setAvailability(int backend, Availability availability) {
        boolean healthy = availability == Availability.ALL;
        draining.set(backend, availability == Availability.PINNED);
        healthyWeight += down[backend] != healthy ? 0 : healthy ? weights[backend] : -weights[backend];
        usableSlots += down[backend] != healthy ? 0 : healthy ? limits[backend] : -limits[backend];
        if (healthy && down[backend]) {
            paces.joined(backend);
        }
        down[backend] = !healthy;
        updateShares(backend);
        members = null;
        reindex(backend);
    }

    void acquire(int backend) {
        running[backend]++;
        load++;
        busySlots++;
        reindex(backend);
    }

    void release(int backend) {
        running[backend]--;
        load--;
        busySlots--;
        reindex(backend);
    }

    void park(int backend) {
        parked[backend]++;
        load++;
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
        load--;
        reindex(backend);
    }

    void enqueued(int backend) {
        queued[backend]++;
        load++;
        reindex(backend);
    }

    void dequeued(int backend) {
        queued[backend]--;
        load--;
        reindex(backend);
    }

    /** The backends by their load. Those that are down come first, and then those with a free slot. */
    LoadOrder order() {
        return order;
    }

    int fullestFree() {
        return order.backendAt(order.countUpTo(fullLevel) - 1);
    }

    /** The first backend with a free slot from the given one on, or {@link #NONE}. */
    int nextFree(int from) {
        return free.nextSetBit(from);
    }

    int parkedAt(int backend) {
        return parked[backend];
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
