package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.planning.Basis;
import dev.tailcut.model.planning.KindPrediction;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.Advice;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Replays the plans that {@code serve} would propose for the recorded requests, and takes the advice that it would. */
public final class PlanReplays {
    /**
     * One plan, and what its replay gave.
     *
     * @param steers false only for the plain proxy
     * @param delays each kind's delay, which is infinite if it gets no copies
     * @param delayPercent the share of the requests that end before their kind's delay, or NaN if none is copied
     */
    public record Candidate(boolean steers, List<Double> delays, double delayPercent, Prediction.Stable prediction) {
        public int replicas() {
            return prediction.plan().replicas();
        }
    }

    /** The times of a kind's copies, drawn from its recorded requests. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared, and the array never changes.
    private record Recorded(int[] members, Copies copies, double mean) implements Service {
        @Override
        public Sampler sampler(UniformRandomProvider random) {
            return new Sampler() {
                @Override
                public double drawRequest() {
                    return members[random.nextInt(members.length)];
                }

                @Override
                public double drawCopy(double request, int index) {
                    return copies.seconds((int) request, index);
                }
            };
        }
    }

    private final ReplayInput input;
    private final Copies copies;
    private final Objective objective;
    private final Tier tier;
    private final Mix mix;
    private final List<Candidate> candidates = new ArrayList<>();
    private final List<ReplayInput.Played> replays = new ArrayList<>();
    private final Candidate best;

    PlanReplays(ReplayInput input, ReplayInput.Played plain, Copies copies) {
        Question question = input.question;
        this.input = input;
        this.copies = copies;
        objective = question.objective();
        mix = new Mix(IntStream.range(0, input.requests.kindNames().size())
                .mapToObj(this::part)
                .toList());
        tier = Tier.together(input.pools.stream().map(ReplayInput.Served::tier).toList());
        boolean sameBackend =
                input.pools.stream().anyMatch(served -> served.machines().sameBackend());
        var workload = new Workload(tier.backends(), tier.room(), new Poisson(tier.rate()), mix)
                .withMachines(1, Machines.PLAIN.with(List.of(), tier.limited()).withSameBackend(sameBackend));
        add(false, Plan.of(Policy.NONE, 1), plain);
        Set<Integer> hedged = mix.parts().stream()
                .filter(kind -> kind.replicableShare() > 0 && isLeftToTheHedge(kind.number()))
                .map(Mix.Part::number)
                .collect(Collectors.toSet());
        for (Plan plan : question.plans()
                .candidates(workload, objective, question.plans().singleCopy(), hedged)) {
            add(true, input.pools.get(0).pool().adapt(plan, question), input.play(plan, copies));
        }
        List<Prediction.Stable> steered =
                candidates.stream().skip(1).map(Candidate::prediction).toList();
        best = candidates.get(
                1 + steered.indexOf(new Advice(steered, objective).ranked().get(0)));
    }

    public Question question() {
        return input.question;
    }

    /** The plain proxy first. */
    public List<Candidate> candidates() {
        return candidates;
    }

    public Candidate plain() {
        return candidates.get(0);
    }

    public Candidate best() {
        return best;
    }

    /** The share of the objective that a candidate saves. */
    public double gain(Candidate candidate) {
        return Gain.shareOf(
                plain().prediction().value(objective), candidate.prediction().value(objective));
    }

    /** The share by which a candidate adds to the backends' work. */
    public double extraWork(Candidate candidate) {
        return -Gain.shareOf(plain().prediction().cost(), candidate.prediction().cost());
    }

    /** The candidate with the lowest objective over the kinds, whatever its work. */
    public Candidate lowest() {
        return Collections.min(
                candidates.subList(1, candidates.size()),
                Comparator.comparingDouble(one -> one.prediction().score(objective)));
    }

    ReplayInput.Played replayOf(Candidate candidate) {
        return replays.get(candidates.indexOf(candidate));
    }

    /** {@code serve} makes no plan for a rare kind, nor for one that is placed by hash. */
    private boolean isLeftToTheHedge(int kind) {
        int[] members = input.ofKind(kind);
        return members.length < Verdict.LEAST_REQUESTS
                || input.requests.poolOf(members[0]).isHashed();
    }

    private void add(boolean steers, Plan plan, ReplayInput.Played played) {
        candidates.add(candidate(steers, plan, played));
        replays.add(played);
    }

    private Mix.Part part(int kind) {
        int[] members = input.ofKind(kind);
        // A log's clock may be too coarse to show a quick kind's time, and a mean of 0 would divide.
        double mean = 1e-9
                + Arrays.stream(members)
                                .mapToDouble(request -> copies.seconds(request, 0))
                                .sum()
                        / members.length;
        Requests requests = input.requests;
        return new Mix.Part(
                kind,
                requests.kindNames().get(kind),
                members.length,
                requests.isMostlyReplicable(kind) ? 1 : 0,
                new Recorded(members, copies, mean));
    }

    private Candidate candidate(boolean steers, Plan plan, ReplayInput.Played played) {
        var delays = new ArrayList<Double>();
        var kinds = new ArrayList<KindPrediction>();
        var inTime = new DoubleSummaryStatistics();
        for (Mix.Part kind : mix.parts()) {
            int[] members = input.ofKind(kind.number());
            Plan own = plan.forKind(kind.number());
            double delay = played.kinds().get(kind.number()).delayUnder(own);
            boolean copied = own.replicas() > 1 && kind.replicableShare() > 0;
            delays.add(copied ? delay : Double.POSITIVE_INFINITY);
            Arrays.stream(members)
                    .filter(request -> copied)
                    .forEach(request -> inTime.accept(copies.seconds(request, 0) < delay ? 100 : 0));
            kinds.add(new KindPrediction(
                    kind,
                    Latency.measured(Arrays.stream(members)
                            .mapToDouble(request -> played.latencies()[request])
                            .toArray()),
                    Arrays.stream(members)
                                    .mapToDouble(request -> played.work()[request])
                                    .sum()
                            / members.length,
                    members.length));
        }
        double cost = kinds.stream()
                .mapToDouble(kind -> kind.kind().share() * kind.cost())
                .sum();
        double waited = Arrays.stream(played.waits()).filter(wait -> wait > 0).count();
        return new Candidate(
                steers,
                delays,
                inTime.getCount() == 0 ? Double.NaN : Math.rint(inTime.getAverage()),
                new Prediction.Stable(
                        plan,
                        Basis.SIMULATION,
                        cost,
                        tier.rate() * cost / tier.backends() / tier.room(),
                        Latency.measured(played.latencies()),
                        waited / input.count(),
                        null,
                        kinds,
                        played.kinds()));
    }
}
