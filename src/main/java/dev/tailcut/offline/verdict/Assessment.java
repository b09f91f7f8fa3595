package dev.tailcut.offline.verdict;

import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.verdict.ReplayInput.Served;
import dev.tailcut.offline.verdict.Verdict.Evidence;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Works out from a log or a trace its pools, its kinds of request, and what their copies would take. */
public final class Assessment {
    /** A trace with pairs is played until there are this many requests, so that the draws add little noise. */
    private static final int LEAST_DRAWN = 50_000;
    /** A scenario's copies go to other backends, so it is given this many in place of one address. */
    private static final int BACKENDS_OF_A_SCENARIO = 10;

    final Trace trace;
    final Requests requests;
    final List<Served> pools = new ArrayList<>();
    final InferredCopies likely;
    final Doubts doubts;
    /** The first copies' times, without their waits in the backend. */
    final double[] seconds;

    private final Tier.Given given;
    private final Evidence evidence;
    private final double[] waits;
    private @Nullable List<KindModel> models;

    public Assessment(Trace trace, TraceFit fit, Tier.Given given, Routing routing) {
        this.trace = trace;
        this.given = given;
        boolean hasPairs = fit.showsCorrelation();
        requests = new Requests(trace.history(), trace.reading().gaps().keySet(), routing);
        waits = new double[requests.count()];
        seconds = new double[requests.count()];
        requests.pools().forEach(pool -> pools.add(serve(pool, hasPairs)));
        likely = new InferredCopies(requests, seconds, Stance.LIKELY);
        doubts = new Doubts(requests, trace.reading(), given, likely.sizes(), hasPairs);
        evidence = hasPairs ? Evidence.PAIRS : likely.sizes().urlsRepeat() ? Evidence.REPEATED_URLS : Evidence.NONE;
    }

    /** The tier that the verdict is for. */
    public Tier tier() {
        return Tier.together(pools.stream().map(Served::tier).toList());
    }

    /** The tier of a scenario, which has one pool, and no single address. */
    public Tier scenarioTier() {
        return Tier.together(requests.pools().stream()
                .map(pool -> Tier.of(trace, requests, pool, given, BACKENDS_OF_A_SCENARIO))
                .toList());
    }

    /** What {@link #scenarioTier} assumes, and how to say otherwise. */
    public List<String> scenarioNotes() {
        var notes = new ArrayList<String>();
        if (given.backends() == null && trace.backends() < 2) {
            notes.add("the file names " + (trace.backends() == 0 ? "no backends" : "only one backend") + ", so "
                    + BACKENDS_OF_A_SCENARIO + " are assumed for a scenario; set yours with --backends");
        }
        if (given.rate() == null && Double.isNaN(trace.arrivalRate())) {
            notes.add("the file has no arrival times, so load " + Tier.ASSUMED_LOAD
                    + " is assumed; set your rate with --rate");
        }
        if (pools.size() > 1) {
            notes.add("a scenario puts the file's " + pools.size() + " services on one tier; for one of them, keep"
                    + " only its lines");
        }
        return notes;
    }

    public Evidence evidence() {
        return evidence;
    }

    public int poolCount() {
        return pools.size();
    }

    public int kindCount() {
        return requests.kindNames().size();
    }

    /**
     * Whether some backends could not keep up even with one copy. The recorded ones did, so only changed ones can fail.
     */
    public boolean isOverloaded() {
        return pools.stream().anyMatch(served -> {
            Tier tier = served.tier();
            double mean = served.pool()
                    .members()
                    .mapToDouble(request -> seconds[request])
                    .average()
                    .orElseThrow();
            return isChanged(tier) && Prediction.saturates(tier.rate() * mean / tier.backends() / tier.room());
        });
    }

    /** Fits a model to each kind. Where URLs repeat, each request is paired with the copy that was inferred for it. */
    public List<KindModel> models() {
        if (models == null) {
            models = IntStream.range(0, kindCount()).mapToObj(this::model).toList();
        }
        return models;
    }

    /** The question of the busiest pool's configuration, if it has one, takes the place of the given one. */
    public Verdict verdict(Question question) {
        Routing.Configured configured = requests.pools().get(0).configured();
        int rounds = evidence == Evidence.PAIRS ? (LEAST_DRAWN - 1) / requests.count() + 1 : 1;
        Double rate = given.rate();
        var input = new ReplayInput(
                requests,
                pools,
                configured == null ? question : configured.question(),
                waits,
                rate == null ? 1 : rate / Tier.recordedRate(trace),
                rounds);
        return new Judgement(this, input).verdict();
    }

    /** Finds what serves a pool, and enters its requests' waits and times. */
    private Served serve(Pool pool, boolean hasPairs) {
        Routing.Configured configured = pool.configured();
        Tier tier = Tier.of(trace, requests, pool, given, configured == null ? 1 : configured.backends());
        Workers workers = tier.workers();
        if (workers != null && !hasPairs) {
            workers.findWaits(requests, pool, waits);
        }
        pool.members()
                .forEach(request -> seconds[request] = requests.get(request).seconds() - waits[request]);
        Machines machines = Machines.PLAIN
                .with(List.of(), tier.limited() || isChanged(tier))
                .withSameBackend(configured == null ? tier.backends() == 1 : configured.sameBackend());
        // On a coarse clock the overlaps are made up, and slow requests would be spread back over each other.
        return new Served(
                pool, tier, machines, requests.isClockCoarse() ? 0 : SharedLoad.slope(requests, pool, seconds));
    }

    /** Whether the tier has other slots, another rate or other backends than those that were recorded. */
    private boolean isChanged(Tier tier) {
        return tier.slotsGiven() || given.rate() != null || (given.backends() != null && trace.backends() > 1);
    }

    private KindModel model(int kind) {
        return new KindModel(
                requests.kindNames().get(kind),
                (double) requests.ofKind(kind).length / requests.count(),
                requests.isMostlyReplicable(kind),
                modelOf(requests.ofKind(kind)),
                evidence != Evidence.NONE);
    }

    private Che modelOf(int[] members) {
        boolean inferred = evidence == Evidence.REPEATED_URLS;
        // Chance in the choice of witnesses must not move the mean.
        double scale = !inferred
                ? 1
                : Arrays.stream(members)
                                .mapToDouble(request -> seconds[request])
                                .sum()
                        / Arrays.stream(members)
                                .mapToDouble(request -> likely.seconds(request, 1) + 1e-12)
                                .sum();
        var durations = new Durations.Builder();
        for (int request : members) {
            if (inferred) {
                durations.addCopy(seconds[request], false).addCopy(scale * likely.seconds(request, 1), false);
            } else {
                requests.copiesOf(request).forEach(copy -> durations.addCopy(copy.seconds(), !copy.finished()));
            }
            durations.endRequest();
        }
        return TraceFit.serviceOfPart(durations.build());
    }
}
