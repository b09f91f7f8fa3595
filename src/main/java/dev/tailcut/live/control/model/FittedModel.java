package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.model.planning.KindPrediction;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.speeds.Pauses;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A fitted model, and what it predicts for each candidate.
 *
 * @param kinds at least one
 * @param contention the share by which a copy slows for each one more that is running in the pool
 * @param slowdowns of the backends that differ from the pool, by their numbers
 * @param overheadSeconds what tailcut itself adds, which is in every prediction
 * @param steadySinceNanos when the load or the service times last shifted, or 0 if they have not
 * @param lacksPairs whether it has too few pairs to weigh copies, and so predicts only one copy and the plan in force
 */
public record FittedModel(
        List<FittedKind> kinds,
        MarkovArrivals arrivals,
        Workload workload,
        double contention,
        SpellEstimate spells,
        Pauses pauses,
        Map<Integer, Double> slowdowns,
        double overheadSeconds,
        long steadySinceNanos,
        boolean lacksPairs,
        PlanSearch.Result search) {
    public List<Prediction> candidates() {
        return search.candidates();
    }

    /** How many of the requests that it was fitted to had two copies that ran to the end. */
    public int pairs() {
        return kinds.stream().mapToInt(FittedKind::pairs).sum();
    }

    /** The service of a request of any kind. */
    public Che service() {
        return Che.mixture(kinds.stream().map(FittedKind::service).toList(), shares());
    }

    /** The services' mean relative error over percentiles 1 to 99 of the timings that they were fitted to. */
    public double fitError() {
        List<Double> shares = shares();
        return IntStream.range(0, kinds.size())
                .mapToDouble(i -> shares.get(i) * kinds.get(i).fitError())
                .sum();
    }

    /** How many requests the services were fitted to. */
    public int requests() {
        return kinds.stream().mapToInt(FittedKind::requests).sum();
    }

    public double unreplicableShare() {
        List<Double> shares = shares();
        return IntStream.range(0, kinds.size())
                .mapToDouble(i -> shares.get(i) * (1 - kinds.get(i).replicableShare()))
                .sum();
    }

    public Optional<FittedKind> ofKind(Kind kind) {
        return kinds.stream().filter(one -> one.kind().equals(kind)).findFirst();
    }

    public Kind busiestKind() {
        return Collections.max(kinds, Comparator.comparingDouble(FittedKind::share))
                .kind();
    }

    private List<Double> shares() {
        double total = kinds.stream().mapToDouble(FittedKind::share).sum();
        return kinds.stream().map(kind -> kind.share() / total).toList();
    }

    public Optional<Prediction> of(Plan plan) {
        return candidates().stream()
                .filter(candidate -> candidate.plan().equals(plan))
                .findFirst();
    }

    public Optional<Prediction.Stable> stable(Plan plan) {
        return of(plan).filter(Prediction.Stable.class::isInstance).map(Prediction.Stable.class::cast);
    }

    /** A kind's part of a prediction, if the model knows the kind and the plan keeps up. */
    public Optional<Latency> latencyOf(Kind kind, Prediction whole) {
        if (ofKind(kind).isEmpty() || !(whole instanceof Prediction.Stable stable)) {
            return Optional.empty();
        }
        return stable.kinds().isEmpty() && kinds.size() == 1
                ? Optional.of(stable.latency())
                : stable.ofKind(kind.number()).map(KindPrediction::latency);
    }
}
