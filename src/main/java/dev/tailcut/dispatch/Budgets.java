package dev.tailcut.dispatch;

/** Charges each copy to the budgets that it counts against: that of its plan and, for a probe, that of the probes. */
final class Budgets {
    private final Budget ofPlan = new Budget();
    private final Budget ofProbes = new Budget();
    private double probeShare;

    /** Sets the share of first copies' time that probes may take. */
    void setProbeShare(double share) {
        probeShare = share;
    }

    /** Gives the mean time of a copy that runs to its end. */
    void expect(double seconds) {
        ofPlan.expect(seconds);
    }

    boolean allowProbe() {
        return ofProbes.allowsCopy(probeShare);
    }

    boolean allowExtraCopy(Request<?> request, Plan plan) {
        return ofPlan.allowsCopy(plan.budget()) && (request.probePlan == null || allowProbe());
    }

    /** Pays a typical time for an extra copy that is starting. */
    void payAhead(Copy<?> extra, Plan plan) {
        extra.paidAhead = ofPlan.payAhead(plan.budget());
        extra.paidAheadAsProbe = extra.request.probePlan == null ? 0 : ofProbes.payAhead(probeShare);
    }

    /** Takes the time for which a copy held its slot: a first copy earns by it, and an extra one settles its bill. */
    void account(Copy<?> copy, Plan plan, double seconds) {
        if (copy.extra) {
            ofPlan.settle(plan.budget(), copy.paidAhead, seconds);
            if (copy.request.probePlan != null) {
                ofProbes.settle(probeShare, copy.paidAheadAsProbe, seconds);
            }
        } else {
            ofPlan.earn(plan.budget(), seconds, plan.abortsLosers());
            if (probeShare > 0) {
                ofProbes.earn(probeShare, seconds, false);
            }
        }
    }
}
