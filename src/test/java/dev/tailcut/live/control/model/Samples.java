package dev.tailcut.live.control.model;

import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.planning.Basis;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.stochastic.speeds.Pauses;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Made-up timings and models, for the tests that put samples into one part of the loop. */
public final class Samples {
    public static final Plan ONE_COPY = Plan.of(Policy.NONE, 1);
    public static final Plan QUEUEING_COPIES = Plan.of(Policy.NO_CANCEL, 2);
    public static final Plan IDLE_COPIES = QUEUEING_COPIES.withSpares(Spares.IDLE_ONLY);

    private Samples() {}

    public static long nanos(double seconds) {
        return Math.round(seconds * 1e9);
    }

    /** A request that was answered by its only copy. */
    public static RequestTiming request(double arrival, double seconds) {
        return request(new CopyTiming(0, nanos(arrival), nanos(seconds), Outcome.OK, 1, 1));
    }

    public static RequestTiming request(CopyTiming copy) {
        return new RequestTiming(0, copy.startNanos(), copy.durationNanos(), true, List.of(copy));
    }

    /** A request with two copies that start at once and run to the end. */
    public static RequestTiming raced(double arrival, double first, double second) {
        List<CopyTiming> copies = DoubleStream.of(first, second)
                .mapToObj(seconds -> request(arrival, seconds).copies().get(0))
                .toList();
        return new RequestTiming(0, nanos(arrival), nanos(Math.min(first, second)), true, copies);
    }

    /** What the loop knows of one kind of request of about 10 ms, on four backends with the given workers. */
    static FitInput.Scope scope(int workers, SpellEstimate spells, boolean losing) {
        return new FitInput.Scope(
                Collections.nCopies(4, workers),
                Map.of(),
                KindTable.EMPTY,
                List.of(new KindRecord(0.01, 0.02, 0.1, losing, Map.of())),
                0,
                spells);
    }

    /** A prediction whose mean and percentiles all have one value. */
    public static Prediction.Stable prediction(Plan plan, double seconds, double cost) {
        return new Prediction.Stable(
                plan, Basis.EXACT, cost, 0.5, new Latency(seconds, 0, percent -> seconds), 0, null, List.of());
    }

    /** A model in which every candidate is a finalist. */
    public static FittedModel model(Prediction... candidates) {
        Che service = Che.erlang(1, 0.01);
        var arrivals = new Poisson(100);
        return new FittedModel(
                List.of(new FittedKind(Kind.OTHER, 1, 1, service, 1_000, 100, 0, 0)),
                arrivals,
                new Workload(4, 1, arrivals, service),
                0,
                SpellEstimate.NONE,
                Pauses.NONE,
                Map.of(),
                0,
                0,
                false,
                new PlanSearch.Result(
                        List.of(candidates),
                        Stream.of(candidates).map(Prediction::plan).toList(),
                        null,
                        null,
                        null,
                        true));
    }
}
