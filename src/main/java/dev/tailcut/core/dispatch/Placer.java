package dev.tailcut.core.dispatch;

import static dev.tailcut.core.dispatch.Backends.NONE;

import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.random.RandomGenerator;

/** Chooses a copy's backend, by a {@link Placement}. */
final class Placer {
    /** Blind draws before a random choice resorts to a scan. They fail only when most candidates are ruled out. */
    private static final int DRAWS = 4;

    /** The most backends that are compared with the least loaded one, so that a choice costs the same in any pool. */
    private static final int RIVALS = 8;

    /**
     * Until a backend has answered beside its streams, they may have its only worker. It then counts as having this
     * many more copies, so that it is tried only when the others are busy.
     */
    private static final int DOUBT_OF_STREAMS = 3;

    /** It counts as having this many more for a request that no second copy could rescue. */
    private static final int DOUBT_OF_STREAMS_IF_SENT_ONCE = 30;

    /**
     * A key's backend is passed over once it has this many times its part of the load, as in Mirrokni, Thorup and
     * Zadimoghaddam, "Consistent Hashing with Bounded Loads".
     */
    private static final double LOAD_BOUND = 1.5;

    /** It may have this many copies more, since in light traffic any two that meet are far above the mean. */
    private static final double LOAD_SLACK = 3;

    private final Backends backends;
    private final RandomGenerator random;
    private int nextInTurn;

    Placer(Backends backends, RandomGenerator random) {
        this.backends = backends;
        this.random = random;
    }

    /** Makes round-robin continue from the given backend. */
    void turnTo(int backend) {
        nextInTurn = backend;
    }

    /** A backend with a free slot that the request may use, or {@link Backends#NONE}. */
    int pickFree(Placement placement, Request<?> request) {
        if (!request.inGroup()) {
            return pick(placement, request, true);
        }
        for (int backend = request.groupStart; backend < request.groupEnd; backend++) {
            if (backends.hasFreeSlot(backend) && request.mayUse(backend)) {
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
        return backends.freeCount() > 0
                && backends.paces.isWorthWaiting(free, request, usual, workAheadSeconds)
                && backends.paces.isWorthWaiting(backends.fullestFree(), request, usual, workAheadSeconds);
    }

    /** A healthy backend, busy or not, that the request may use, or {@link Backends#NONE}. */
    int pickHealthy(Placement placement, Request<?> request) {
        return pick(placement, request, false);
    }

    private int pick(Placement placement, Request<?> request, boolean freeOnly) {
        int from = backends.order().countUpTo(0);
        int to = freeOnly ? from + backends.freeCount() : backends.count();
        if (from == to) {
            return NONE;
        }
        if (placement == Placement.HASH && request.hasKey) {
            return backends.hashOrder.first(
                    request.key,
                    backend -> isUsable(backend, request, freeOnly)
                            && (freeOnly ? mayHelp(backends, request, backend) : isWithinBound(backend)));
        } else if (backends.sharesOf(request).areUneven()) {
            return backends.sharesOf(request).next(backend -> isUsable(backend, request, freeOnly));
        }
        return switch (placement) {
            case RANDOM -> anyBetween(from, to, request);
            case LEAST_LOADED, HASH -> leastLoadedBetween(from, to, request);
            case ROUND_ROBIN -> {
                // Those that are full are skipped, which must not give one that is never full their turns.
                int next = inTurn(request, freeOnly);
                yield next != NONE && backends.paces.isAheadOfItsShare(next) ? inTurn(request, freeOnly) : next;
            }
            case FASTEST -> fastestBetween(from, to, request);
        };
    }

    private boolean isUsable(int backend, Request<?> request, boolean freeOnly) {
        return (freeOnly ? backends.hasFreeSlot(backend) : backends.isHealthy(backend)) && request.mayUse(backend);
    }

    /** Whether a backend is worth the request's next copy. One that has stopped is worth no extra one. */
    static boolean mayHelp(Backends backends, Request<?> request, int backend) {
        return request.mayUse(backend) && (request.racing == 0 || !backends.hasStopped(backend, request));
    }

    private boolean isWithinBound(int backend) {
        return backends.loadAt(backend) < LOAD_BOUND * backends.fairLoad(backend) + LOAD_SLACK;
    }

    /** The least loaded backend, unless that is slow, cold or ahead of its share. */
    private int fastestBetween(int from, int to, Request<?> request) {
        int best = leastLoadedBetween(from, to, request);
        if (best == NONE) {
            return NONE;
        }
        double lowest = costOf(best, request);
        int rivals = lowest > backends.order().levelOf(best) ? Math.min(RIVALS, to - from) : 0;
        int first = rivals > 0 ? random.nextInt(to - from) : 0;
        for (int i = 0; i < rivals; i++) {
            // The rivals are spread evenly over the order of load, from a random start.
            int rival = backends.order().backendAt(from + (first + i * (to - from) / rivals) % (to - from));
            if (rival != best && backends.hasFreeSlot(rival) && request.mayUse(rival)) {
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
        int doubt = !backends.hasUnexplainedStreams(backend)
                ? 0
                : request.barred == null ? DOUBT_OF_STREAMS : DOUBT_OF_STREAMS_IF_SENT_ONCE;
        return backends.paces.cost(backend, backends.order().levelOf(backend) - backends.parkedAt(backend))
                + backends.parkedAt(backend)
                + doubt;
    }

    private int leastLoadedBetween(int from, int to, Request<?> request) {
        int backend = NONE;
        for (int start = from; backend == NONE && start < to; ) {
            int end = backends.order()
                    .countUpTo(backends.order().levelOf(backends.order().backendAt(start)));
            backend = anyBetween(start, end, request);
            start = end;
        }
        return backend;
    }

    private int anyBetween(int from, int to, Request<?> request) {
        for (int draw = 0; draw < DRAWS; draw++) {
            // Multiply and shift: nextInt(bound) divides, which shows in the simulator's profile.
            int backend = backends.order().backendAt(from + (int) (((random.nextLong() >>> 32) * (to - from)) >>> 32));
            if (request.mayUse(backend)) {
                return backend;
            }
        }
        int chosen = NONE;
        int usable = 0;
        for (int index = from; index < to; index++) {
            if (request.mayUse(backends.order().backendAt(index)) && random.nextInt(++usable) == 0) {
                chosen = backends.order().backendAt(index);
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
        for (int backend = start; backend < backends.count(); backend++) {
            backend = freeOnly ? backends.nextFree(backend) : backend;
            if (backend < 0) {
                break;
            }
            if (backends.isHealthy(backend) && request.mayUse(backend)) {
                return backend;
            }
        }
        return NONE;
    }
}
