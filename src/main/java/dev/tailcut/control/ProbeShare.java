package dev.tailcut.control;

import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Policy;

/** What share of the requests should run as probes. */
final class ProbeShare {
    private static final double EAGER = 0.3;
    private static final double STEADY = 0.02;

    /** A cancelling plan shows the tail of one copy through its probes alone. */
    private static final double UNDER_CANCELLING = 0.05;

    private static final int PLENTY_OF_PAIRS = 150;

    private ProbeShare() {}

    /** Probes draw on the budget too. Once there is a plan to spend it on, they get a small part of it. */
    static double shareUnder(Plan plan, int pairsSeen) {
        boolean replicates = plan.replicas() > 1;
        if (replicates && plan.policy() == Policy.NO_CANCEL) {
            return 0;
        }
        double steady = replicates && plan.abortsLosers() ? UNDER_CANCELLING : STEADY;
        return Math.min(pairsSeen < PLENTY_OF_PAIRS ? EAGER : steady, plan.budget() / (replicates ? 5 : 1));
    }
}
