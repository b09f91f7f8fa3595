package dev.tailcut.core.dispatch;

/**
 * Charges each copy to the budgets that it counts against: the pool's, its kind's part of that and, for a probe, that
 * of its kind's probes.
 *
 * <p>A copy may start while either the pool or its kind is in credit. So a kind may use what others leave, but one long
 * copy that puts the pool in debt stops no other kind. In debt, each spends only what it earns, which keeps the total
 * within the budget.
 */
final class Budgets {
    /** A kind is long if its copies take this many times the pool's mean, so that each holds up several others. */
    private static final double LONG_FACTOR = 2;

    /**
     * Extra copies of long kinds hold at most one slot in this many, so that short requests do not queue behind them.
     */
    private static final int SLOTS_FOR_EACH_LONG_SPARE = 4;

    private final Budget ofPool = new Budget();
    private int longSpares;

    boolean allowProbe(KindState kind) {
        return kind.ofProbes.allowsCopy(kind.probing.budget());
    }

    boolean allowExtraCopy(Request<?> request, KindState kind, Plan plan) {
        return (ofPool.allowsCopy(plan.budget()) || kind.ofPlan.allowsCopy(plan.budget()))
                && (request.probePlan == null || allowProbe(kind));
    }

    /** Whether one more extra copy of the kind would leave enough of the slots to shorter requests. */
    boolean leavesRoom(KindState kind, long slots) {
        return !isLong(kind) || (long) longSpares * SLOTS_FOR_EACH_LONG_SPARE < slots;
    }

    /** The mean time of the pool's recent first copies. */
    double typicalSeconds() {
        return ofPool.typicalSeconds();
    }

    /** Pays its kind's typical time for an extra copy that is starting. */
    void payAhead(Copy<?> extra, KindState kind, Plan plan) {
        extra.paidAhead = kind.ofPlan.payAhead(plan.budget(), kind.ofPlan.typicalSeconds());
        ofPool.payAhead(plan.budget(), extra.paidAhead);
        if (extra.request.probePlan != null) {
            extra.paidAheadAsProbe = kind.ofProbes.payAhead(kind.probing.budget(), kind.ofProbes.typicalSeconds());
        }
        longSpares += extra.ofLongKind ? 1 : 0;
    }

    /**
     * Takes the time for which a copy held its slot: a first copy earns by it, and an extra one settles its bill. Where
     * losers are cancelled, first copies take less than they would alone, and what they save may be spent too. That
     * needs the mean time of an uncancelled copy; until it is known, the budget errs on the strict side.
     */
    void account(Copy<?> copy, KindState kind, Plan plan, double seconds) {
        if (copy.extra) {
            longSpares -= copy.ofLongKind ? 1 : 0;
            ofPool.settle(plan.budget(), copy.paidAhead, seconds);
            kind.ofPlan.settle(plan.budget(), copy.paidAhead, seconds);
            if (copy.request.probePlan != null) {
                kind.ofProbes.settle(kind.probing.budget(), copy.paidAheadAsProbe, seconds);
            }
            return;
        }
        double alone = plan.abortsLosers() && kind.expectedSeconds > 0 ? kind.expectedSeconds : seconds;
        ofPool.earn(plan.budget(), seconds, alone);
        kind.ofPlan.earn(plan.budget(), seconds, alone);
        if (kind.probing.budget() > 0) {
            kind.ofProbes.earn(kind.probing.budget(), seconds, seconds);
        }
    }

    boolean isLong(KindState kind) {
        return kind.ofPlan.typicalSeconds() > LONG_FACTOR * ofPool.typicalSeconds();
    }
}
