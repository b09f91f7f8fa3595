package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Distribution;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.TailShape;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Trace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fits a user's trace, after checking that it can be fitted, and says what to be wary of. */
public final class TraceFit {
    private static final int MIN_COPIES = 5;
    private static final int MIN_PAIRS = 10;
    private static final int MIN_REQUESTS_TO_HOLD_OUT = 60;
    private static final int RELIABLE_REQUESTS = 1_000;
    /** What a time of zero stands for: half of a log's millisecond. */
    private static final double SHORTEST_SECONDS = 0.0005;
    /** The default fit is usually within a few percent. These errors are several times that. */
    private static final double POOR_MEAN_ERROR = 0.15;

    private static final double POOR_PERCENTILE_ERROR = 0.3;
    /** A percentile with fewer requests beyond it may be off by that much by chance. */
    private static final int MIN_BEYOND_PERCENTILE = 10;

    private final Trace trace;
    private final Durations durations;

    public TraceFit(Trace trace) {
        this.trace = trace;
        durations = trace.durations();
        double[] finished = durations.finishedTimes();
        if (finished.length < MIN_COPIES) {
            throw new FitException(
                    "%s: a fit needs at least %d copies that ran to the end, and there are %d; record more"
                            .formatted(trace.name(), MIN_COPIES, finished.length));
        }
        if (Arrays.stream(finished).allMatch(time -> time == 0)) {
            throw new FitException(trace.name() + ": every time is zero; record them with a finer clock");
        }
    }

    /** Whether enough requests have two copies for their correlation to show. */
    public boolean showsCorrelation() {
        return durations.select(request -> durations.copies(request) > 1).requests() >= MIN_PAIRS;
    }

    /** Fits a service model. If the trace does not show the correlation, the copies are made independent. */
    public Che service(FitMethod method, @Nullable Integer phases) {
        Che fitted = method.fit(durations, phases);
        return showsCorrelation() ? fitted : fitted.withoutCorrelation();
    }

    /**
     * Fits a part of a trace, such as one kind's requests, which may be too poor for a fit of its own. If no time is
     * both finished and above zero, the longest is taken as the mean of an exponential.
     */
    public static Che serviceOfPart(Durations part) {
        if (Arrays.stream(part.finishedTimes()).anyMatch(time -> time > 0)) {
            return FitMethod.GENERAL.fit(part, null);
        }
        double longest = IntStream.range(0, part.requests())
                .mapToDouble(request -> part.seconds(request, 0))
                .max()
                .orElse(0);
        return Che.erlang(1, Math.max(longest, SHORTEST_SECONDS));
    }

    /** Says so if a model is far from the data, since all that is predicted from it would then be wrong too. */
    public Optional<String> poorFit(Che service) {
        Accuracy accuracy = accuracy(service);
        Stream<String> percentiles = accuracy.points().stream()
                .filter(point -> point.copies() == 1 && Math.abs(point.error()) > POOR_PERCENTILE_ERROR)
                .filter(point -> durations.requests() * (1 - point.percent() / 100) >= MIN_BEYOND_PERCENTILE)
                .map(point -> "its p" + Percentiles.label(point.percent()) + " is " + percent(point.error()));
        Stream<String> mean = Stream.of(accuracy.meanError())
                .filter(error -> error > POOR_MEAN_ERROR)
                .map(error -> "its percentiles are on average " + percent(error));
        return Stream.concat(percentiles, mean)
                .findFirst()
                .map(how -> "the model fits poorly: " + how + " off the data; check that the right field was read,"
                        + " and try the default --method without --phases");
    }

    private static String percent(double error) {
        return Math.round(100 * Math.abs(error)) + "%";
    }

    /** Whether the sample reaches far enough into the tail for a word about its shape. */
    public boolean showsTail() {
        return durations.requests() >= RELIABLE_REQUESTS;
    }

    /**
     * Returns the shape of the tail, judged from the data, or from the fitted model if over 1% of the copies are
     * censored.
     */
    public TailShape tailShape(Che fitted) {
        double[] times = durations.finishedTimes();
        return times.length < 0.99 * durations.totalCopies()
                ? fitted.tailShape()
                : TailShape.of(Distribution.observed(times), Math.min(times.length, durations.requests()));
    }

    public Accuracy accuracy(Che service) {
        return Accuracy.of(service, durations, trace.startedTogether(request -> true));
    }

    /**
     * Returns each method's accuracy on a third of the requests, when it is fitted to the rest. Empty if there are too
     * few requests to divide.
     */
    public Map<FitMethod, Accuracy> compareOnHeldOut(@Nullable Integer phases, Consumer<FitMethod> onMethod) {
        var results = new EnumMap<FitMethod, Accuracy>(FitMethod.class);
        // The index is hashed, so that a workload that cycles through a list of pages cannot fall in step with the
        // split.
        IntPredicate heldOut = request -> Integer.toUnsignedLong(request * 0x9e3779b9) < (1L << 32) / 3;
        Durations training = durations.select(heldOut.negate());
        if (durations.requests() < MIN_REQUESTS_TO_HOLD_OUT
                || Arrays.stream(training.finishedTimes()).allMatch(time -> time == 0)) {
            return results;
        }
        for (FitMethod method : FitMethod.values()) {
            onMethod.accept(method);
            Che model = method.fit(training, method == FitMethod.GENERAL ? null : phases);
            results.put(method, Accuracy.of(model, durations.select(heldOut), trace.startedTogether(heldOut)));
        }
        return results;
    }

    /** Fits the arrivals. Returns null if the trace has no arrival times, or they are all the same. */
    public @Nullable ArrivalFit arrivals() {
        if (Double.isNaN(trace.arrivalRate())) {
            return null;
        }
        double[] instants = trace.arrivalInstants();
        if (instants.length < 2 || instants[0] == instants[instants.length - 1]) {
            return new ArrivalFit(0, trace.arrivalRate(), 1, 0);
        }
        ArrivalFit pattern = ArrivalFit.of(instants);
        return new ArrivalFit(pattern.gaps(), trace.arrivalRate(), pattern.scv(), pattern.decay());
    }

    public List<String> cautions() {
        var cautions = new ArrayList<>(trace.notes());
        double[] finished = durations.finishedTimes();
        if (showsCorrelation() && durations.requestsWithFinished(2) < MIN_PAIRS) {
            cautions.add("almost every losing copy was cancelled, which hides the tail of one copy;"
                    + " record some requests whose copies all run to the end");
        }
        if (durations.requests() < RELIABLE_REQUESTS) {
            cautions.add("only " + durations.requests() + " requests: the 99th percentile is rough below "
                    + RELIABLE_REQUESTS);
        }
        long zeros = Arrays.stream(finished).filter(time -> time == 0).count();
        if (zeros > 0) {
            cautions.add(zeros + " times are zero, and were fitted as half the shortest time above zero");
        }
        double share = Arrays.stream(finished).max().orElseThrow()
                / Arrays.stream(finished).sum();
        if (share > Math.max(0.2, 10.0 / finished.length)) {
            cautions.add("one outlier is " + Math.round(100 * share)
                    + "% of all the time in the trace, and sets the mean and the load;"
                    + " remove it if it is an artefact");
        }
        return cautions;
    }
}
