package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Probing;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.live.control.model.Refit;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.RecentValues;
import java.util.List;

/**
 * Decides how requests are run as probes.
 *
 * <p>What a plan needs to know is whether a second copy is quick <em>when the first is slow</em>. So under one copy a
 * probe is a hedge: only a request that is already slow gets its second copy. That choice depends on nothing but the
 * first copy's time, which is recorded, so the fit stays valid. Probes have a budget of their own, which starts small,
 * grows with each probe that would have cut its request's latency, and shrinks with each that would not.
 */
final class ProbePlanner {
    /** Unnoticeable if it is wasted, yet a tier of 200 requests a second has pairs for a model within seconds. */
    private static final double FIRST_BUDGET = 0.03;

    /**
     * In light traffic that would take a minute. The first pairs cost the same however soon they come, so the budget
     * begins at this many a second, which pays for a model's pairs in about four seconds.
     */
    private static final double FIRST_PAIRS_A_SECOND = 4;

    /** Even so it is at most twice what the slowest tenth cost, which leaves enough for a run of slow requests. */
    private static final double MOST_FIRST_SHARE = 0.2;

    /** A plan with no budget says that backend time is cheap, so its first pairs are gathered at up to this cost. */
    private static final double FIRST_BUDGET_IF_UNLIMITED = 0.3;

    /** Where copies gain nothing, this keeps about 100 pairs in a full timing window, which would show a change. */
    private static final double LEAST_BUDGET = 0.01;

    /** Where copies slow each other, as on a shared database, even 1% more work shows in the tail. */
    private static final double LEAST_BUDGET_UNDER_CONTENTION = 0.002;

    /** Enough to copy the slowest tenth of the requests, which is all that probes aim at for p99. */
    private static final double MOST_BUDGET = 0.1;

    /** With this many pairs the model can decide for itself, and the budget goes no higher than it began. */
    private static final int ENOUGH_PAIRS = 150;

    /**
     * A probe wins if its second copy helps. A win doubles the budget, and a loss multiplies it by this, so it grows if
     * over one probe in eight wins.
     */
    private static final double AFTER_A_LOSS = 0.9;

    /** Probes aim at this many times the share of requests beyond the objective, since a hedge must start before it. */
    private static final double AIM_FACTOR = 5;

    /** They aim at no less than the slowest tenth, so that pairs come soon, and at no more than the slower half. */
    private static final double LEAST_AIM = 0.1;

    private static final double MOST_AIM = 0.5;

    /** The delay rests on at least this many first copies, the fewest that have a slowest tenth. */
    private static final int MIN_COPIES = 10;

    /** It rests on at most this many, which give it to within a few percent. */
    private static final int RECENT_COPIES = 500;

    /** A cancelling plan shows the tail of one copy through its probes alone. This puts 800 in a full window. */
    private static final double SHARE_UNDER_CANCELLING = 0.05;

    /** Probes get at most this part of a budget that a plan has a use for, so that the plan keeps most of it. */
    private static final double PART_OF_BUDGET = 0.2;

    private final RecentValues firstCopySeconds = new RecentValues(RECENT_COPIES);
    private double budget = FIRST_BUDGET;

    /** Takes the timings that have come since the last review. */
    void review(List<RequestTiming> timings) {
        for (RequestTiming request : timings) {
            List<CopyTiming> copies = request.copies();
            if (!request.replicable() || copies.isEmpty() || copies.get(0).outcome() != Outcome.OK) {
                continue;
            }
            CopyTiming first = copies.get(0);
            firstCopySeconds.add(first.durationNanos() / 1e9);
            if (copies.size() > 1 && copies.get(1).outcome() == Outcome.OK) {
                boolean won = request.wasHelpedByACopy();
                budget = Math.max(
                        LEAST_BUDGET_UNDER_CONTENTION,
                        Math.min(MOST_BUDGET, won ? 2 * Math.max(budget, LEAST_BUDGET) : AFTER_A_LOSS * budget));
            }
        }
    }

    /**
     * The probing to go with the plan in force.
     *
     * @param pairs the requests with two finished copies that the model has
     * @param contention whether the model has found that copies slow each other
     * @param perSecond the pool's requests, or infinity until that is known
     */
    Probing probing(Plan inForce, Objective objective, int pairs, boolean contention, double perSecond) {
        if (inForce.replicas() > 1 && inForce.abortsLosers()) {
            return new Probing(
                    probe(inForce, inForce.replicas(), inForce.delaySeconds()),
                    SHARE_UNDER_CANCELLING,
                    PART_OF_BUDGET * inForce.budget());
        }
        double[] sortedSeconds = firstCopySeconds.sortedLately();
        if (sortedSeconds.length < MIN_COPIES) {
            return Probing.NONE;
        }
        Double percent = objective.percent();
        double aim =
                percent == null ? MOST_AIM : Math.max(LEAST_AIM, Math.min(MOST_AIM, AIM_FACTOR * (1 - percent / 100)));
        Plan probe = probe(inForce, 2, Percentiles.ofSorted(sortedSeconds, 100 * (1 - aim)));
        // A plan's own copies show all that a probe would, unless they start so late that no refit has the pairs to
        // revise it.
        if (inForce.replicas() > 1 && (pairs >= Refit.MIN_PAIRS || inForce.delaySeconds() <= probe.delaySeconds())) {
            return Probing.NONE;
        }
        if (inForce.budget() == Plan.NO_BUDGET && pairs < ENOUGH_PAIRS) {
            return new Probing(probe, 1, FIRST_BUDGET_IF_UNLIMITED);
        }
        double least = contention ? LEAST_BUDGET_UNDER_CONTENTION : LEAST_BUDGET;
        double earned = Math.min(pairs < ENOUGH_PAIRS ? MOST_BUDGET : FIRST_BUDGET, Math.max(least, budget));
        double forFirstPairs = pairs < Refit.MIN_PAIRS ? budgetForFirstPairs(perSecond) : 0;
        return new Probing(probe, 1, Math.min(inForce.budget(), Math.max(earned, forFirstPairs)));
    }

    /** What light traffic adds shrinks as probes lose, since there is then no hurry. */
    private double budgetForFirstPairs(double perSecond) {
        double hurried = Math.min(MOST_FIRST_SHARE, FIRST_PAIRS_A_SECOND / perSecond);
        return Math.max(FIRST_BUDGET, hurried * Math.min(1, budget / FIRST_BUDGET));
    }

    private static Plan probe(Plan inForce, int replicas, double delaySeconds) {
        return Plan.of(Policy.HEDGE, replicas)
                .withDelay(delaySeconds)
                .withSpares(Spares.IDLE_ONLY)
                .withPlacement(inForce.placement().goesByLoad() ? inForce.placement() : Placement.LEAST_LOADED, false)
                .withBudget(inForce.budget());
    }
}
