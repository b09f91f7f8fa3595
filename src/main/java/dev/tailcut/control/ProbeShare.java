package dev.tailcut.control;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;

/** What share of the requests should run as probes. */
final class ProbeShare {
    /** At the start: the first model needs 100 requests and 30 pairs, and so gets both at the same time. */
    private static final double OPENING = 0.3;

    /** Later: this keeps about 300 pairs in a full timing window. */
    private static final double STEADY = 0.02;

    /** A cancelling plan shows the tail of one copy through its probes alone, so it needs more of them. */
    private static final double UNDER_CANCELLING = 0.05;

    /** The opening ends at this many pairs. Where 4% of copies straggle, they hold about a dozen stragglers. */
    private static final int ENOUGH_PAIRS = 150;

    /** Probes get at most this part of a budget that a plan has a use for, so that the plan keeps most of it. */
    private static final double PART_OF_BUDGET = 0.2;

    private ProbeShare() {}

    static double under(Plan plan, int pairsSeen) {
        boolean replicates = plan.replicas() > 1;
        if (replicates && plan.policy() == Policy.NO_CANCEL) {
            // The plan's own copies start together and run to the end.
            return 0;
        }
        double steady = replicates && plan.abortsLosers() ? UNDER_CANCELLING : STEADY;
        return Math.min(pairsSeen < ENOUGH_PAIRS ? OPENING : steady, plan.budget() * (replicates ? PART_OF_BUDGET : 1));
    }
}
