package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.Basis;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.Ranking;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Replays the plans that {@code serve} would weigh, and chooses as it would. */
public final class Search {
    /** Hedges are tried at these percentiles of each kind's own times. */
    private static final List<Double> DELAY_PERCENTS = List.of(95.0, 90.0, 80.0, 50.0, 0.0);
    /** A third copy is as many as a log can speak for. */
    private static final int MOST_REPLICAS = 3;
    /**
     * The cheapest plan within this share of the best is chosen, and a kind gets copies only if they gain it as much.
     */
    private static final double TOLERANCE = 0.1;

    /**
     * One plan, and what the replay gave.
     *
     * @param steers false only for the plain proxy
     * @param delayPercent the percentile of each kind's times after which extra copies start, or NaN if there are none
     * @param delays each kind's delay, which is infinite if it gets no copies
     * @param values each kind's objective
     * @param prediction its plan is that of the busiest kind that gets copies
     */
    public record Trial(
            boolean steers,
            double delayPercent,
            List<Double> delays,
            List<Double> values,
            Prediction.Stable prediction) {
        public int replicas() {
            return prediction.plan().replicas();
        }
    }

    private final ReplayInput input;
    private final Copies copies;
    private final Question question;
    private final int kinds;
    private final List<Trial> trials = new ArrayList<>();
    private final Trial best;

    Search(ReplayInput input, Copies copies, Question question) {
        this.input = input;
        this.copies = copies;
        this.question = question;
        kinds = input.requests.kindNames().size();
        List<Double> never = Collections.nCopies(kinds, Double.POSITIVE_INFINITY);
        trials.add(trial(false, 1, Double.NaN, never));
        Trial placed = trial(true, 1, Double.NaN, never);
        trials.add(placed);
        List<double[]> times = IntStream.range(0, kinds)
                .mapToObj(kind ->
                        input.ofKind(kind).mapToDouble(copies::steered).sorted().toArray())
                .toList();
        int most = Math.min(Math.min(MOST_REPLICAS, question.maxReplicas()), input.tier.backends());
        for (int replicas = 2; replicas <= most; replicas++) {
            for (double percent : DELAY_PERCENTS) {
                // The copies take at least their share of the requests in work, so most of these cannot fit the budget.
                if ((replicas - 1) * (1 - percent / 100) <= question.budget() + 1e-9) {
                    trials.add(trial(true, replicas, percent, delaysAt(percent, times)));
                }
            }
        }
        Trial shared = cheapestOfTheBest();
        best = withoutIdleCopies(shared, placed);
        trials.set(trials.indexOf(shared), best.replicas() == 1 ? shared : best);
    }

    /** The plain proxy first. */
    public List<Trial> trials() {
        return trials;
    }

    public Trial plain() {
        return trials.get(0);
    }

    public Trial best() {
        return best;
    }

    /** The share of the objective that a trial saves. */
    public double gain(Trial trial) {
        double plain = plain().prediction().value(question.objective());
        return plain > 0 ? 1 - trial.prediction().value(question.objective()) / plain : 0;
    }

    /** The share by which a trial adds to the backends' work. */
    public double extraWork(Trial trial) {
        return trial.prediction().cost() / plain().prediction().cost() - 1;
    }

    /** Plays a trial again, perhaps with other times for its copies. */
    Replay replay(Trial trial, Copies others) {
        return replay(trial.steers(), trial.replicas(), trial.delays(), others);
    }

    private Replay replay(boolean steers, int replicas, List<Double> delays, Copies source) {
        return steers
                ? Replay.hedged(input, source, replicas, question.budget(), delays::get)
                : Replay.plain(input, source);
    }

    private List<Double> delaysAt(double percent, List<double[]> times) {
        return IntStream.range(0, kinds)
                .mapToObj(kind -> !input.requests.isMostlyReplicable(kind)
                        ? Double.POSITIVE_INFINITY
                        : percent == 0 ? 0 : Percentiles.ofSorted(times.get(kind), percent))
                .toList();
    }

    private Trial trial(boolean steers, int replicas, double percent, List<Double> delays) {
        Replay replay = replay(steers, replicas, delays, copies);
        int count = input.count();
        double cost = IntStream.range(0, count).mapToDouble(replay::work).sum() / count;
        Plan plan = delays.stream()
                .filter(Double::isFinite)
                .findFirst()
                .map(delay -> Plan.of(Policy.HEDGE, replicas).withDelay(delay).withSpares(Spares.IDLE_ONLY))
                .orElse(Plan.of(Policy.NONE, 1))
                .withBudget(question.budget());
        Tier tier = input.tier;
        List<Double> values = IntStream.range(0, kinds)
                .mapToObj(kind -> valueOf(input.ofKind(kind).mapToDouble(replay::latency)))
                .toList();
        return new Trial(
                steers,
                percent,
                delays,
                values,
                new Prediction.Stable(
                        steers ? plan.withPlacement(Placement.FASTEST, false) : plan,
                        Basis.SIMULATION,
                        cost,
                        tier.rate() * cost / tier.backends() / tier.room(),
                        Latency.measured(IntStream.range(0, count)
                                .mapToDouble(replay::latency)
                                .toArray()),
                        replay.waitProbability(),
                        null,
                        List.of()));
    }

    private double valueOf(DoubleStream latencies) {
        return question.objective().of(Latency.measured(latencies.toArray()));
    }

    private Trial cheapestOfTheBest() {
        List<Trial> tailcuts =
                trials.stream().skip(1).filter(this::isWorthItsWork).toList();
        double lowest = tailcuts.stream().mapToDouble(this::score).min().orElseThrow();
        return tailcuts.stream()
                .filter(trial -> score(trial) <= lowest + Math.log1p(TOLERANCE))
                .min(Comparator.comparingDouble(trial -> trial.prediction().cost()))
                .orElseThrow();
    }

    /**
     * The mean over the requests of the logarithm of their kind's objective, so that quick kinds count as slow ones do.
     */
    private double score(Trial trial) {
        Requests requests = input.requests;
        return IntStream.range(0, kinds)
                        .mapToDouble(kind -> requests.ofKind(kind).length
                                * Math.log(trial.values().get(kind) + 1e-6))
                        .sum()
                / requests.count();
    }

    /** Under a budget, copies must gain enough on placement alone to pay for their work. */
    private boolean isWorthItsWork(Trial trial) {
        Trial placed = trials.get(1);
        return question.budget() == Plan.NO_BUDGET
                || -Math.expm1(score(trial) - score(placed))
                        >= Ranking.GAIN_FOR_WORK * (extraWork(trial) - extraWork(placed));
    }

    private Trial withoutIdleCopies(Trial shared, Trial placed) {
        List<Double> delays = IntStream.range(0, kinds)
                .mapToObj(kind -> shared.values().get(kind)
                                < (1 - TOLERANCE) * placed.values().get(kind)
                        ? shared.delays().get(kind)
                        : Double.POSITIVE_INFINITY)
                .toList();
        if (delays.stream().noneMatch(Double::isFinite)) {
            return placed;
        }
        return delays.equals(shared.delays()) ? shared : trial(true, shared.replicas(), shared.delayPercent(), delays);
    }
}
