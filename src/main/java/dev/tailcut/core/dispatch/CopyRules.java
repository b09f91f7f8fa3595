package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a request gets an extra copy, in {@link #whyNot}, and keeps the accounts that this rests on.
 *
 * <p>An extra copy is charged to the pool's budget and to its kind's part of that. Its time is known only when it ends,
 * so it pays its kind's mean as it starts, and settles afterwards. It may start while either is in credit. So a kind
 * may use what others leave, but one long copy that puts the pool in debt stops no other kind.
 */
final class CopyRules {
    /** A kind is long if its copies take this many times the pool's mean, so that each holds up several others. */
    private static final double LONG_FACTOR = 2;

    /**
     * Extra copies of long kinds hold at most one slot in this many, so that short requests do not queue behind them.
     */
    private static final int SLOTS_FOR_EACH_LONG_SPARE = 4;

    /** A request that is this many times as slow as the others has a trouble of its own, whatever they share. */
    private static final double FAR_SLOWER = 3;

    /** What a copy stores in a cache pushes other keys out. With Zipf popularity, their misses add up to a fifth. */
    private static final double COST_IN_A_CACHE = 1.2;

    private final Backends backends;
    private final Limits limits;
    private final Retries retries;
    private final UsualTime ofPool = new UsualTime();
    private final Budget budget = new Budget(ofPool);
    private final Map<NotCopied, long[]> notCopied = new EnumMap<>(NotCopied.class);
    private KindState[] kinds = {};
    private Plan plan;
    private Hedging hedging = Hedging.OFF;
    private int longSpares;
    private int dearCopies;

    /** The times of the pool's last four answers, each over the time that is slow for its kind. */
    private final double[] recentSlowness = new double[4];

    private int answers;
    private double lastAnswerSeconds = Double.NEGATIVE_INFINITY;

    CopyRules(Backends backends, Limits limits, Retries retries, Plan plan) {
        this.limits = limits;
        this.retries = retries;
        this.backends = backends;
        this.plan = plan;
    }

    void steer(Plan next, Hedging nextHedging) {
        if (!next.equals(plan) || nextHedging != hedging) {
            plan = next;
            hedging = nextHedging;
            for (int number = 0; number < kinds.length; number++) {
                kinds[number].follow(number, plan, hedging);
            }
        }
    }

    KindState kind(int number) {
        if (number >= kinds.length) {
            KindState[] known = kinds;
            kinds = new KindState[number + 1];
            Arrays.setAll(kinds, each -> each < known.length ? known[each] : new KindState(each, plan, hedging));
        }
        return kinds[number];
    }

    void restartKind(int number, List<Double> seconds) {
        kind(number);
        kinds[number] = new KindState(number, plan, hedging);
        seconds.forEach(time -> kinds[number].usual.add(time, false));
    }

    List<KindRecord> kindRecords() {
        return Stream.of(kinds).map(KindState::toRecord).toList();
    }

    Map<NotCopied, Long> notCopied() {
        return counted(notCopied);
    }

    /** The times of the pool's recent first copies. */
    UsualTime ofPool() {
        return ofPool;
    }

    /**
     * Why a request gets no extra copy now, or null if one may start. It is asked as the first copy starts, when {@link
     * NotCopied#IN_TIME} means that only the delay stands in the way, and again whenever a copy is due.
     *
     * @param backend where a copy that is due would go, or {@link Backends#NONE} if no slot is free
     */
    @Nullable
    NotCopied whyNot(Request<?> request, Plan bound, int backend, double nowSeconds) {
        KindState kind = kind(request.kind);
        boolean adaptive = bound.isAdaptive();
        double loan = adaptive ? loanSeconds(request, nowSeconds) : 0;
        if (request.barred != null) {
            return request.barred;
        } else if (bound.replicas() == 1) {
            return hedging == Hedging.PAUSED
                    ? NotCopied.PROXY_BUSY
                    : bound.budget() == 0 ? NotCopied.BUDGET : NotCopied.PLAN;
        } else if (adaptive && !kind.usual.isKnown()) {
            return NotCopied.TOO_FEW_ANSWERS;
        } else if (retries.isFutile(bound)) {
            return NotCopied.ALL_FAILING;
        } else if (!request.started()) {
            return backends.healthyCount() < 2 && !request.sharesBackend ? NotCopied.ONE_BACKEND : NotCopied.IN_TIME;
        } else if (backend == Backends.NONE
                || !hasRoom(kind, bound, backend)
                || wouldQueue(request, bound, backend)
                || isOutOfOrder(request, bound, backend)) {
            return NotCopied.NO_SLOT;
        } else if (!budget.allowsCopy(bound.budget(), loan) && !kind.budget.allowsCopy(bound.budget(), loan)) {
            return NotCopied.BUDGET;
        } else if (adaptive && isTroubleShared((nowSeconds - request.startSeconds) / kind.hedge.slowSeconds())) {
            return NotCopied.ALL_SLOW;
        }
        return adaptive && !kind.hedge.affords(loan) && !isAtStoppedHome(request, bound) ? NotCopied.FEW_WINS : null;
    }

    /**
     * Whether a request's key has sent it to a backend that has since answered none of several, while others go on. The
     * hedge's losses on misses say nothing of that, and no placement steers such requests away.
     */
    private boolean isAtStoppedHome(Request<?> request, Plan bound) {
        int home = Objects.requireNonNull(request.newestCopy).backend();
        return bound.placement() == Placement.HASH
                && backends.hasStopped(home, request)
                && lastAnswerSeconds > request.startSeconds;
    }

    /** The adaptive hedge needs no proof that a backend has a worker free, since its losses would show a lack. */
    private boolean hasRoom(KindState kind, Plan bound, int backend) {
        boolean sharesSlots = bound.isAdaptive() || !plan.byKind().isEmpty();
        return (bound.spares() != Spares.IDLE_ONLY || bound.isAdaptive() || backends.isIdle(backend))
                && !(plan.queueOrder() == QueueOrder.SHORTEST && isLong(kind) && backends.hasLastSlot(backend))
                && !(sharesSlots
                        && isLong(kind)
                        && (long) longSpares * SLOTS_FOR_EACH_LONG_SPARE >= backends.usableSlots());
    }

    /** Whether an idle-only copy would wait for a worker behind its own request's first copy, and delay others too. */
    private boolean wouldQueue(Request<?> request, Plan bound, int backend) {
        return request.sharesBackend
                && bound.spares() == Spares.IDLE_ONLY
                && backends.runningAt(backend) >= limits.queuesBeyond(backend);
    }

    /**
     * Whether a backend is not the next in the order of the request's key. Only that one is likely to have it cached.
     */
    private boolean isOutOfOrder(Request<?> request, Plan bound, int backend) {
        return bound.placement() == Placement.HASH
                && bound.spares() == Spares.IDLE_ONLY
                && request.hasKey
                && !request.inGroup()
                && backend
                        != backends.hashOrder.first(
                                request.key,
                                other -> backends.isHealthy(other) && Placer.mayHelp(backends, request, other));
    }

    /** Whether three of the last four answers were slow, and nearly as slow as a request that is due a copy. */
    private boolean isTroubleShared(double slowness) {
        int alike = 0;
        for (double other : recentSlowness) {
            alike += other > Math.max(1, slowness / FAR_SLOWER) ? 1 : 0;
        }
        return alike >= 3;
    }

    /**
     * A request that was refused a copy may borrow as much time as it has waited, so the oldest are copied however
     * little is left. It may not if the pool has given no answer since, as the whole tier may then have stalled.
     */
    private double loanSeconds(Request<?> request, double nowSeconds) {
        return lastAnswerSeconds > request.refusedSeconds ? nowSeconds - request.startSeconds : 0;
    }

    /** The times of a request's kind, or of the whole pool while that has too few. */
    UsualTime usualFor(Request<?> request) {
        UsualTime own = kind(request.kind).usual;
        return own.isKnown() ? own : ofPool;
    }

    /** Whether a request is expected to hold its slot for as long as several others. */
    boolean isDear(Request<?> request) {
        return request.isLong() || isLong(kind(request.kind));
    }

    /** The slots that dear requests hold. */
    int dearCopies() {
        return dearCopies;
    }

    private boolean isLong(KindState kind) {
        return kind.usual.mean() > LONG_FACTOR * ofPool.mean();
    }

    void started(Copy<?> copy, Plan bound) {
        KindState kind = kind(copy.request.kind);
        copy.ofLongKind = isDear(copy.request);
        dearCopies += copy.ofLongKind && !copy.parked ? 1 : 0;
        if (copy.extra) {
            copy.paidAhead = kind.usual.mean();
            charge(kind, bound, copy.paidAhead);
            if (bound.isAdaptive()) {
                kind.hedge.payAhead();
            }
            longSpares += copy.ofLongKind ? 1 : 0;
        }
    }

    /**
     * Takes a copy that has given back its slot: an extra one settles its bill, and a first one earns. Where losers are
     * cancelled, first copies take less than they would alone, and what they save may be spent too.
     */
    void ended(Copy<?> copy, Plan bound, boolean served, double nowSeconds) {
        KindState kind = kind(copy.request.kind);
        if (served && copy.state == Copy.State.WON && kind.copying.isAdaptive() && kind.usual.isKnown()) {
            recentSlowness[answers++ & 3] = copy.seconds / kind.hedge.slowSeconds();
            lastAnswerSeconds = nowSeconds;
        }
        dearCopies -= copy.ofLongKind ? 1 : 0;
        if (copy.extra) {
            longSpares -= copy.ofLongKind ? 1 : 0;
            charge(kind, bound, copy.seconds - copy.paidAhead);
        } else if (!copy.parked && !copy.request.isLong()) {
            ofPool.add(copy.seconds, !served);
            kind.usual.add(copy.seconds, !served);
            kind.hedge.earn(copy.seconds);
            double alone = bound.abortsLosers() && kind.expectedSeconds > 0 ? kind.expectedSeconds : copy.seconds;
            budget.add(bound.budget(), (1 + bound.budget()) * alone - copy.seconds);
            kind.budget.add(bound.budget(), (1 + bound.budget()) * alone - copy.seconds);
        }
    }

    /** Takes a request whose last copy has ended. */
    void retired(Request<?> request, Plan bound) {
        KindState kind = kind(request.kind);
        Copy<?> last = request.newestCopy;
        if (request.notCopied != null) {
            notCopied.computeIfAbsent(request.notCopied, first -> new long[1])[0]++;
            kind.notCopied.computeIfAbsent(request.notCopied, first -> new long[1])[0]++;
        } else if (bound.isAdaptive() && last != null && last.extra && last.previous != null) {
            Copy<?> first = last.previous;
            double answerSeconds = last.state == Copy.State.WON || last.served
                    ? last.startSeconds + last.seconds - first.startSeconds
                    : first.seconds;
            // Of a copy that was cut short, the best guess is that it was halfway.
            double firstSeconds = first.cancelled && last.state == Copy.State.WON ? 2 * first.seconds : first.seconds;
            kind.hedge.judge(firstSeconds, Math.min(firstSeconds, answerSeconds), last.seconds);
        }
    }

    private void charge(KindState kind, Plan bound, double seconds) {
        double cost = bound.placement() == Placement.HASH ? COST_IN_A_CACHE * seconds : seconds;
        budget.add(bound.budget(), -cost);
        kind.budget.add(bound.budget(), -cost);
    }

    static Map<NotCopied, Long> counted(Map<NotCopied, long[]> counters) {
        var counts = new EnumMap<NotCopied, Long>(NotCopied.class);
        counters.forEach((reason, counter) -> counts.put(reason, counter[0]));
        return counts;
    }
}
