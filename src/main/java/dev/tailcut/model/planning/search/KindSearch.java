package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Mix;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Proposes plans that give each kind of request its own copies and delay.
 *
 * <p>Kinds affect each other only through the slots that they share. So each is first judged alone, by its {@link
 * Races}: at a given price of extra work, it takes the plan for which the logarithm of its objective plus that cost is
 * lowest. A few prices give a few proposals, from generous to thrifty, and only those are simulated on the shared
 * slots. So the simulations do not multiply with the kinds.
 */
final class KindSearch {
    /**
     * The percentiles of a kind's time that are tried as its delay. A hedge at each costs about a third less than the
     * last.
     */
    private static final List<Double> DELAY_PERCENTS = List.of(50.0, 70.0, 80.0, 86.0, 90.0, 93.0, 95.5, 98.0, 99.4);

    /** At this price a kind hedges only its stragglers, which suits a tier that has few slots to spare. */
    private static final double THRIFTY_PRICE = 3;

    /** A kind plans to spend at most this part of the budget, which leaves some for runs of slow requests. */
    private static final double PART_OF_BUDGET = 0.85;

    /** A kind keeps its present plan unless another is better by this share, which is about the noise of its fit. */
    private static final double HYSTERESIS = 0.06;

    /** The outcomes begin with that of one copy. */
    private record Options(Mix.Part kind, List<Races.Outcome> outcomes) {}

    private final PlanSpace space;
    private final Plan current;
    private final Set<Integer> hedged;
    private final List<Spares> rules;
    private final List<Options> kinds = new ArrayList<>();
    private final double meanSeconds;

    /** The kinds whose numbers are in {@code hedged} keep the adaptive hedge in every proposal but one copy. */
    KindSearch(PlanSpace space, Workload workload, Mix mix, Objective objective, Plan current, Set<Integer> hedged) {
        this.hedged = space.allowsCopies() ? hedged : Set.of();
        this.space = space;
        this.current = current;
        rules = space.sparesTried(workload);
        meanSeconds = mix.mean();
        for (Mix.Part kind : mix.parts()) {
            var races = new Races(workload, kind.service(), Math.min(space.mostReplicas(), workload.mostCopies()));
            List<Double> delays = DELAY_PERCENTS.stream()
                    .map(percent -> PlanSpace.roundedDelay(races.firstCopy(percent)))
                    .toList();
            Stream<Plan> copied = kind.replicableShare() == 0 || hedged.contains(kind.number())
                    ? Stream.empty()
                    : Stream.concat(Stream.of(current.forKind(kind.number())), space.plans(workload, delays).stream());
            kinds.add(new Options(
                    kind,
                    Stream.concat(Stream.of(space.singleCopy()), copied)
                            .filter(plan -> !plan.isAdaptive())
                            .distinct()
                            .map(plan -> races.of(plan, objective.forKind(kind.name())))
                            .toList()));
        }
    }

    List<Plan> proposals() {
        var plans = new ArrayList<>(List.of(space.singleCopy(), space.withoutModel()));
        double usual = Advice.priceOfWork(PlanSpace.SERVE_BUDGET);
        plans.add(at(Advice.priceOfWork(space.budget()), rules.get(0), kind -> true));
        plans.add(at(usual, rules.get(0), kind -> true));
        plans.add(at(usual, rules.get(0), kind -> kind.service().mean() <= meanSeconds));
        rules.forEach(spares -> plans.add(at(THRIFTY_PRICE, spares, kind -> true)));
        return plans.stream().distinct().toList();
    }

    private Plan at(double price, Spares spares, Predicate<Mix.Part> mayCopy) {
        var plans = new HashMap<Integer, Plan>();
        for (Options options : kinds) {
            Races.Outcome alone = options.outcomes().get(0);
            Plan present = current.forKind(options.kind().number());
            Races.Outcome best = options.outcomes().stream()
                    .filter(one -> one.equals(alone)
                            || (mayCopy.test(options.kind())
                                    && one.plan().spares() == spares
                                    && one.extraWork() <= PART_OF_BUDGET * space.budget()
                                    && one.value() < alone.value() - Advice.LEAST_GAIN_SECONDS))
                    .min(Comparator.comparingDouble(one -> Math.log(one.value())
                            + price * one.extraWork()
                            - (one.plan().equals(present) ? HYSTERESIS : 0)
                            - (one.equals(alone) ? Advice.LEAST_GAIN : 0)))
                    .orElse(alone);
            int number = options.kind().number();
            plans.put(number, hedged.contains(number) ? space.singleCopy().adaptive() : best.plan());
        }
        Plan all = Plan.ofKinds(plans);
        if (plans.values().stream().allMatch(space.withoutModel()::equals)) {
            return space.withoutModel();
        }
        return all.replicas() == 1 ? space.singleCopy() : all;
    }
}
