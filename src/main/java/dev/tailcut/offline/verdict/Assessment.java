package dev.tailcut.offline.verdict;

import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.verdict.Verdict.Answer;
import dev.tailcut.offline.verdict.Verdict.Evidence;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Works out from a log or a trace the tier, the kinds of request, and the verdict. */
public final class Assessment {
    /** A trace with pairs is played until there are this many requests, so that the draws add little noise. */
    private static final int LEAST_DRAWN = 50_000;
    /** With fewer requests, one kind's p99 is too rough to choose its plan by, or to carry the verdict. */
    static final int LEAST_FOR_KIND = 300;

    private final Trace trace;
    private final Requests requests;
    private final Tier tier;
    private final boolean changed;
    private final Evidence evidence;
    private final double[] waits;
    /** The first copies' times, without their waits in the backend. */
    private final double[] seconds;

    private final double contention;
    private final InferredCopies likely;
    private @Nullable List<KindModel> models;

    public Assessment(Trace trace, TraceFit fit, Tier.Given given) {
        this.trace = trace;
        changed = !given.equals(Tier.Given.NOTHING);
        requests = new Requests(trace.history());
        tier = Tier.of(
                trace,
                requests,
                Arrays.stream(trace.durations().finishedTimes()).average().orElseThrow(),
                given);
        Workers workers = tier.workers();
        waits = workers == null || fit.showsCorrelation() ? new double[requests.count()] : workers.waits(requests);
        seconds = IntStream.range(0, waits.length)
                .mapToDouble(request -> requests.get(request).seconds() - waits[request])
                .toArray();
        // On a coarse clock the overlaps are made up, and slow requests would be spread back over each other.
        contention = trace.history().coarse() ? 0 : SharedLoad.slope(requests, seconds);
        likely = new InferredCopies(requests, seconds, Assumption.LIKELY);
        evidence = fit.showsCorrelation()
                ? Evidence.PAIRS
                : likely.sizes().urlsRepeat() ? Evidence.REPEATED_URLS : Evidence.NONE;
    }

    public Tier tier() {
        return tier;
    }

    public Evidence evidence() {
        return evidence;
    }

    public int kindCount() {
        return requests.kindNames().size();
    }

    /**
     * Whether the backends could not keep up even with one copy. The recorded tier did, so only a changed one can fail.
     */
    public boolean isOverloaded() {
        double mean = Arrays.stream(seconds).average().orElseThrow();
        return changed && Prediction.saturates(tier.rate() * mean / tier.backends() / tier.room());
    }

    /** Fits a model to each kind. Where URLs repeat, each request is paired with the copy that was inferred for it. */
    public List<KindModel> models() {
        if (models == null) {
            models = IntStream.range(0, kindCount()).mapToObj(this::model).toList();
        }
        return models;
    }

    public Verdict verdict(Question question) {
        int rounds = evidence == Evidence.PAIRS ? (LEAST_DRAWN - 1) / requests.count() + 1 : 1;
        var input = new ReplayInput(requests, waits, tier, contention, Tier.recordedRate(trace), rounds);
        Copies independent = Copies.independent(requests, seconds);
        Verdict.Extremes extremes = evidence == Evidence.PAIRS
                ? null
                : new Verdict.Extremes(
                        new PlanReplays(input, independent, question),
                        new PlanReplays(input, Copies.fullyCorrelated(seconds), question));
        Copies copies = switch (evidence) {
            case PAIRS ->
                Copies.drawn(requests, models().stream().map(KindModel::service).toList());
            case REPEATED_URLS -> likely;
            case NONE -> independent;
        };
        PlanReplays search = extremes != null && evidence == Evidence.NONE
                ? extremes.independent()
                : new PlanReplays(input, copies, question);
        ReplayInput.Played before = input.playPlain(copies);
        List<ReplayInput.Played> others = switch (evidence) {
            case PAIRS -> List.of();
            case NONE -> List.of(before);
            case REPEATED_URLS ->
                List.of(
                        input.play(
                                search.best().prediction().plan(),
                                new InferredCopies(requests, seconds, Assumption.CAUTIOUS)),
                        hopeful(input, question));
        };
        var comparison = new BeforeAndAfter(
                before, input.play(search.best().prediction().plan(), copies), others, question.objective());
        List<Verdict.OfKind> kinds = IntStream.range(0, kindCount())
                .mapToObj(kind -> new Verdict.OfKind(
                        requests.kindNames().get(kind),
                        shareOf(kind),
                        requests.isMostlyReplicable(kind),
                        search.best().delays().get(kind),
                        comparison.of(input.ofKind(kind))))
                .toList();
        Verdict.Effect overall = comparison.of(IntStream.range(0, input.count()).toArray());
        Causes causes = evidence == Evidence.REPEATED_URLS ? Causes.of(requests, likely) : null;
        return new Verdict(
                answer(overall, kinds), evidence, question, search, overall, kinds, causes, extremes, caveats(causes));
    }

    /** The best that the hopeful assumption allows, which may give copies to kinds that get none otherwise. */
    private ReplayInput.Played hopeful(ReplayInput input, Question question) {
        var copies = new InferredCopies(requests, seconds, Assumption.HOPEFUL);
        return input.play(
                new PlanReplays(input, copies, question).lowest().prediction().plan(), copies);
    }

    private Answer answer(Verdict.Effect overall, List<Verdict.OfKind> kinds) {
        List<Answer> ofKinds = kinds.stream()
                .filter(kind -> kind.share() * requests.count() >= LEAST_FOR_KIND)
                .map(kind -> kind.effect().answer())
                .toList();
        if (overall.answer() != Answer.YES && ofKinds.contains(Answer.YES)) {
            return Answer.FOR_SOME_KINDS;
        }
        return evidence == Evidence.NONE && ofKinds.contains(Answer.UNCLEAR) ? Answer.UNCLEAR : overall.answer();
    }

    private double shareOf(int kind) {
        return (double) requests.ofKind(kind).length / requests.count();
    }

    private KindModel model(int kind) {
        return new KindModel(
                requests.kindNames().get(kind),
                shareOf(kind),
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

    private List<String> caveats(@Nullable Causes causes) {
        var caveats = new ArrayList<String>();
        if (evidence == Evidence.REPEATED_URLS) {
            caveats.add("a cache miss, or a page that is heavy for one user, looks like luck in a log, but is slow on"
                    + " every backend");
            if (likely.sizes().hasColdStarts()) {
                caveats.add("the first request for a URL tends to be slow, which was taken for a cache miss");
            }
            if (!IntStream.range(0, kindCount()).allMatch(likely.sizes()::urlsRepeatIn)) {
                caveats.add("kinds whose URLs do not repeat were judged by the others, and their ranges allow for"
                        + " either extreme");
            }
        }
        if (causes != null && !requests.namesBackends) {
            caveats.add("without the backend's name in each line, one backend's slow spell cannot be told from a cause"
                    + " that all share; log it, as nginx's $upstream_addr does");
        }
        String shared = "a busy shared database or CPU";
        caveats.add(
                contention == 0
                        ? "the figures assume that extra copies slow nothing else, as they would on " + shared
                        : "requests were " + Math.round(1e3 * contention) / 10.0
                                + "% slower for each one running on another backend, as on " + shared
                                + "; the figures allow for extra copies doing the same");
        return caveats;
    }
}
