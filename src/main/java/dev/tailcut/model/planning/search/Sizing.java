package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.ParallelJob;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.hipparchus.util.ArithmeticUtils;
import org.jspecify.annotations.Nullable;

/**
 * The fewest backends that meet an {@link Slo}, for the traffic of a workload. More backends are taken never to hurt.
 *
 * @param overheadSeconds added to every prediction
 * @param rough a short simulation, which settles the numbers that are far from the target
 */
public record Sizing(
        Workload workload,
        Slo slo,
        Predictor predictor,
        Effort rough,
        double overheadSeconds,
        Consumer<String> progress) {
    public static final int MAX_BACKENDS = 10_000;

    /** So light that no request meets another, and no lighter, to keep the digits of the simulator's clock. */
    private static final double IDLE_LOAD = 1e-5;

    /** A number of backends that limits no plan: every size of group up to 12 divides it. */
    private static final int ROOMY = 27_720;

    private static final double DECISIVE_MARGINS = 2;

    /** A number of backends, and what its plan does with them. */
    public record Size(int backends, Prediction.Stable prediction, double reliability) {}

    /** The fewest backends under the best plan, and with one copy. Each is null if no number will do. */
    public record Result(@Nullable Size best, @Nullable Size unreplicated) {}

    /** Finds the fewest backends. Of the plans that tie, the most reliable wins, and then the cheapest. */
    public Result find(PlanSpace space) {
        Plan unreplicated = unreplicated(space);
        Size plain = fewest(unreplicated, MAX_BACKENDS).orElse(null);
        var found = new ArrayList<Size>();
        int most = MAX_BACKENDS;
        for (Plan plan : candidates(space)) {
            Size size = plan.equals(unreplicated) ? plain : fewest(plan, most).orElse(null);
            if (size != null) {
                found.add(size);
                most = Math.min(most, size.backends());
            }
        }
        Comparator<Size> order = Comparator.comparingInt(Size::backends)
                .thenComparingDouble(size -> -size.reliability())
                .thenComparingDouble(size -> size.prediction().cost());
        return new Result(found.stream().min(order).orElse(null), plain);
    }

    /** The plans for a tier that limits no number of copies, and no size of group. */
    public List<Plan> candidates(PlanSpace space) {
        return space.candidates(tier(ROOMY), predictor.objective(), space.singleCopy());
    }

    public Plan unreplicated(PlanSpace space) {
        return candidates(space).get(0).unreplicated(workload.needed());
    }

    /** What the plan does when no request has to wait: the best that any number of backends could give. */
    public Prediction idle(Plan plan) {
        return settle(tier(smallest(plan) * step(plan)).atLoad(IDLE_LOAD), plan);
    }

    public Optional<Size> fewest(Plan plan, int most) {
        int step = step(plan);
        IntPredicate meets = steps -> slo.holds(settle(tier(steps * step), plan), 0);
        int failing = smallest(plan) - 1;
        int limit = most / step;
        if (limit <= failing || reliability(plan) < slo.reliability()) {
            return Optional.empty();
        }
        // With a number to beat, try that first. Otherwise start a little above what would just keep up, and double.
        boolean open = most == MAX_BACKENDS;
        if (open && !slo.holds(idle(plan), 0)) {
            return Optional.empty();
        }
        double guess = 1.5 * tier(1).load() / step;
        int meeting = open ? (int) Math.min(limit, Math.max(failing + 1, Math.ceil(guess))) : limit;
        while (!meets.test(meeting)) {
            if (meeting == limit) {
                return Optional.empty();
            }
            failing = meeting;
            meeting = Math.min(limit, 2 * meeting);
        }
        // A plan seldom beats the best so far by much, so its search steps down from there, faster and faster.
        for (int stride = open ? meeting : 1; meeting - failing > 1; stride = Math.min(2 * stride, MAX_BACKENDS)) {
            int tried = Math.max(meeting - stride, (failing + meeting) / 2);
            if (meets.test(tried)) {
                meeting = tried;
            } else {
                failing = tried;
            }
        }
        int backends = meeting * step;
        return settle(tier(backends), plan) instanceof Prediction.Stable stable
                ? Optional.of(new Size(backends, stable, reliability(plan)))
                : Optional.empty();
    }

    /** The given size, predicted again with full effort. */
    public Size confirmed(Size size) {
        return predict(predictor, tier(size.backends()), size.prediction().plan()) instanceof Prediction.Stable stable
                ? new Size(size.backends(), stable, size.reliability())
                : size;
    }

    public Workload tier(int backends) {
        return workload.withBackends(backends, workload.slots());
    }

    /** A prediction that is precise enough to tell whether the SLO holds. */
    private Prediction settle(Workload tier, Plan plan) {
        progress.accept("trying " + plan.label() + " on " + tier.backends() + " backends");
        Prediction quick = predict(predictor.withEffort(rough), tier, plan);
        return slo.holds(quick, DECISIVE_MARGINS) == slo.holds(quick, -DECISIVE_MARGINS)
                ? quick
                : predict(predictor, tier, plan);
    }

    private Prediction predict(Predictor by, Workload tier, Plan plan) {
        Prediction prediction = by.predict(tier, plan);
        return prediction instanceof Prediction.Stable stable ? stable.plus(overheadSeconds) : prediction;
    }

    /** The step in which backends are added: whole groups, pairs of nodes, and rounds of uneven ones. */
    private int step(Plan plan) {
        int together = plan.groups() || workload.service() instanceof ParallelJob ? plan.fork() : 1;
        return ArithmeticUtils.lcm(together, workload.service().period());
    }

    /** The fewest backends on which the plan can run, counted in steps. */
    private int smallest(Plan plan) {
        return (plan.replicas() - 1) / step(plan) + 1;
    }

    private double reliability(Plan plan) {
        return workload.service() instanceof ParallelJob job
                ? job.onNodes(plan.replicas()).reliability()
                : 1;
    }
}
