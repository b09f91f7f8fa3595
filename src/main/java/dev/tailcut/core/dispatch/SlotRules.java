package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a request that has no copy yet takes a free slot, or leaves it and waits. Every such wait is bounded,
 * so no slot stays free under a queue that lasts.
 */
final class SlotRules {
    /** A wait for a slot is overlong once only this share of copies would have lasted so long. */
    private static final double OUTLAST_PATIENCE = 0.02;

    /** It is never overlong before this, which covers a collector's pause. */
    static final double LEAST_PATIENCE_SECONDS = 0.25;

    /** A wait of this many times the patience is no burst, so the pool needs every slot that it can get. */
    static final double LASTING = 4;

    /** Under {@link QueueOrder#SHORTEST}, a request lets others pass it for this many of its kind's usual times. */
    private static final double YIELDS_FOR = 2;

    /** It does so for no longer than this, which is as long as requests wait under overload by default. */
    private static final double YIELDS_FOR_AT_MOST_SECONDS = 2;

    /**
     * A dear request leaves the last slot free for this share of that time. Another slot has mostly come free by then,
     * and a longer wait adds more to the dear kind's tail than it takes from the quick one's.
     */
    private static final double KEPT_SHARE = 0.125;

    private final Backends backends;
    private final Placer placer;
    private final CopyRules rules;
    private final Limits limits;

    SlotRules(Backends backends, Placer placer, CopyRules rules, Limits limits) {
        this.backends = backends;
        this.placer = placer;
        this.rules = rules;
        this.limits = limits;
    }

    /** How long it may take for a slot to come free while all is well. */
    double patienceSeconds() {
        UsualTime usual = rules.ofPool();
        return Math.max(LEAST_PATIENCE_SECONDS, usual.isKnown() ? usual.outlastedBy(OUTLAST_PATIENCE) : 0);
    }

    /** When a request that has just come is due its turn. */
    double dueSeconds(Request<?> request, QueueOrder order) {
        if (order == QueueOrder.ARRIVAL) {
            return request.arrivalSeconds;
        }
        double usualSeconds = request.isLong()
                ? Double.POSITIVE_INFINITY
                : rules.usualFor(request).mean();
        return request.arrivalSeconds + Math.min(YIELDS_FOR * usualSeconds, YIELDS_FOR_AT_MOST_SECONDS);
    }

    /**
     * The request with no copy that is next for a backend's free slot. Dear ones that are overdue go first only up to
     * half of the slots. That keeps them from starving, and their own overload from becoming everyone's.
     */
    <T> @Nullable QueueEntry<T> next(WaitingLines<T> lines, int backend, QueueOrder order, double nowSeconds) {
        boolean quickFirst = order == QueueOrder.SHORTEST && 2L * rules.dearCopies() >= backends.usableSlots();
        QueueEntry<T> quick = quickFirst ? lines.first(request -> !rules.isDear(request)) : null;
        return quick != null ? quick : lines.first(request -> !isKeptFrom(backend, request, nowSeconds));
    }

    /** Whether a dear request must leave the pool's last slot to quick ones, which would otherwise wait behind it. */
    private boolean isKeptFrom(int backend, Request<?> request, double nowSeconds) {
        return nowSeconds < request.arrivalSeconds + KEPT_SHARE * (request.dueSeconds - request.arrivalSeconds)
                && !request.parked
                && backends.hasLastSlot(backend)
                && rules.isDear(request);
    }

    /** Whether a request at the given place in the queue should leave the backend's free slot. */
    boolean leavesFree(int backend, Request<?> request, Placement placement, int place, double nowSeconds) {
        if (request.started() || request.parked || !request.forks.isEmpty()) {
            return false;
        }
        if (isKeptFrom(backend, request, nowSeconds)) {
            return true;
        }
        Shares shares = backends.sharesOf(request);
        boolean sharesEvenly = placement == Placement.FASTEST || placement == Placement.ROUND_ROBIN;
        boolean ahead = !shares.areUneven() && sharesEvenly && backends.paces.isAheadOfItsShare(backend);
        // A backend that is full will soon have a slot free.
        boolean anotherIsFull = backends.freeCount() < backends.healthyCount();
        if (shares.isAhead(backend) || (anotherIsFull && (ahead || mayBeBusyStreaming(backend)))) {
            return nowSeconds - request.arrivalSeconds < LASTING * patienceSeconds();
        }
        return placement == Placement.FASTEST
                && !shares.areUneven()
                && placer.isWorthWaiting(
                        backend,
                        request,
                        rules.kind(request.kind).usual,
                        place * rules.ofPool().mean());
    }

    /** Whether streams may have all of the backend's workers. */
    private boolean mayBeBusyStreaming(int backend) {
        int running = backends.runningAt(backend);
        // With no known limit, it may have only one.
        return backends.hasUnexplainedStreams(backend)
                && running < limits.workers(backend)
                && (running == 0 || backends.openAt(backend) >= limits.workers(backend));
    }
}
