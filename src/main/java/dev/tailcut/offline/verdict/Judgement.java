package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.offline.verdict.ReplayInput.Played;
import dev.tailcut.offline.verdict.Verdict.Answer;
import dev.tailcut.offline.verdict.Verdict.Evidence;
import dev.tailcut.offline.verdict.Verdict.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Draws the verdict from the replays: what the best plan gives, and what holds of that without any assumption. */
final class Judgement {
    /** With fewer requests, p99.9 is one of the two or three slowest. */
    private static final int LEAST_FOR_FAR_TAIL = 3_000;

    private final Assessment assessment;
    private final Requests requests;
    private final ReplayInput input;
    private final Objective objective;
    private final Evidence evidence;
    /** The copies if all that is assumed holds. */
    private final Copies copies;
    /** The copies as far as the file proves them. */
    private final Copies proven;

    private final PlanReplays search;
    private final Played before;

    Judgement(Assessment assessment, ReplayInput input) {
        this.assessment = assessment;
        this.input = input;
        requests = assessment.requests;
        objective = input.question.objective();
        evidence = assessment.evidence();
        copies = switch (evidence) {
            case PAIRS ->
                Copies.drawn(
                        requests,
                        assessment.models().stream().map(KindModel::service).toList());
            case REPEATED_URLS -> assessment.likely;
            case NONE -> Copies.independent(requests, assessment.seconds);
        };
        proven = switch (evidence) {
            case PAIRS -> copies.unchangedFor(assessment.doubts::cover);
            case REPEATED_URLS -> inferred(Stance.CAUTIOUS).unchangedFor(assessment.doubts::cover);
            case NONE -> Copies.fullyCorrelated(assessment.seconds);
        };
        before = input.playPlain(copies);
        search = new PlanReplays(input, before, copies);
    }

    Verdict verdict() {
        var others =
                new ArrayList<>(List.of(input.play(search.best().prediction().plan(), proven)));
        if (evidence != Evidence.PAIRS) {
            // The hedge copies every kind, even one that the best plan gives no copies.
            others.add(input.play(input.question.plans().withoutModel(), inferred(Stance.HOPEFUL)));
        }
        Outcome outcome = outcome(search.replayOf(search.best()), others, objective);
        Outcome farTail = farTail(outcome);
        Outcome withPosts = withPosts(outcome);
        var assumptions = Assumptions.of(assessment, outcome, farTail != null, withPosts != null);
        return new Verdict(
                assumptions.decisive().isEmpty() ? outcome.answer() : Answer.UNCLEAR,
                evidence,
                outcome,
                search,
                farTail,
                withPosts,
                assumptions,
                evidence == Evidence.REPEATED_URLS ? Causes.of(requests, assessment.likely) : null,
                evidence == Evidence.PAIRS ? null : this::extremes,
                caveats());
    }

    private Copies inferred(Stance stance) {
        return new InferredCopies(requests, assessment.seconds, stance);
    }

    private Verdict.Extremes extremes() {
        return new Verdict.Extremes(
                evidence == Evidence.NONE
                        ? search
                        : new PlanReplays(input, before, Copies.independent(requests, assessment.seconds)),
                new PlanReplays(input, before, Copies.fullyCorrelated(assessment.seconds)));
    }

    private Outcome outcome(Played after, List<Played> others, Objective judged) {
        var comparison = new BeforeAndAfter(input, before, after, others, judged);
        int[] all = IntStream.range(0, requests.count()).toArray();
        Verdict.Effect overall = comparison.of(all);
        List<Verdict.OfPool> pools = input.pools.stream()
                .map(served -> new Verdict.OfPool(
                        served.pool(),
                        served.tier(),
                        (double) served.pool().count() / requests.count(),
                        input.pools.size() == 1
                                ? overall
                                : comparison.of(served.pool().members().toArray())))
                .toList();
        List<Verdict.OfKind> kinds = IntStream.range(0, requests.kindNames().size())
                .mapToObj(kind -> {
                    int[] members = requests.ofKind(kind);
                    return new Verdict.OfKind(
                            requests.kindNames().get(kind),
                            requests.poolOf(members[0]),
                            (double) members.length / requests.count(),
                            requests.isMostlyReplicable(kind),
                            search.best().delays().get(kind),
                            IntStream.of(members).allMatch(requests::isUncopiedPost)
                                    ? KindNames.routePath(IntStream.of(members)
                                            .mapToObj(requests::lineOf)
                                            .toList())
                                    : null,
                            comparison.of(members));
                })
                .toList();
        var outcome = new Outcome(judged, overall, pools, kinds);
        List<Verdict.OfPool> toTry = outcome.toTry();
        if (toTry.isEmpty() || toTry.size() == pools.size()) {
            return outcome;
        }
        // The commands leave the other services as they are, so the gain of all requests may not rest on those.
        var allowed = new ArrayList<>(others);
        allowed.add(onlyFor(toTry, after));
        return new Outcome(judged, new BeforeAndAfter(input, before, after, allowed, judged).of(all), pools, kinds);
    }

    /** Today's latencies, but for the requests of some pools. */
    private Played onlyFor(List<Verdict.OfPool> some, Played after) {
        double[] latencies = before.latencies().clone();
        int[] changed = some.stream().flatMapToInt(one -> one.pool().members()).toArray();
        for (int request : input.inEachRound(changed)) {
            latencies[request] = after.latencies()[request];
        }
        return new Played(after.waits(), latencies, after.work(), after.kinds());
    }

    /** What the adaptive hedge would do, which is the least that {@code serve} does for any objective. */
    private Outcome hedged(Objective judged, IntPredicate replicable) {
        Plan hedge = input.question.plans().withoutModel();
        return outcome(input.play(hedge, copies, replicable), List.of(input.play(hedge, proven, replicable)), judged);
    }

    private @Nullable Outcome farTail(Outcome outcome) {
        Double percent = objective.percent();
        if (outcome.overall().gain().isWorthwhile()
                || outcome.answer() == Answer.FOR_SOME_KINDS
                || requests.count() < LEAST_FOR_FAR_TAIL
                || (percent != null && percent >= 99.9)) {
            return null;
        }
        Outcome far = hedged(Verdict.FAR_TAIL, requests::isReplicable);
        return far.overall().gains() ? far : null;
    }

    private @Nullable Outcome withPosts(Outcome outcome) {
        if (IntStream.range(0, requests.count()).noneMatch(requests::isUncopiedPost)) {
            return null;
        }
        Outcome copied =
                hedged(objective, request -> requests.isReplicable(request) || requests.isUncopiedPost(request));
        boolean gains = isBetter(copied.overall(), outcome.overall())
                || IntStream.range(0, copied.kinds().size())
                        .anyMatch(kind -> copied.kinds().get(kind).path() != null
                                && isBetter(
                                        copied.kinds().get(kind).effect(),
                                        outcome.kinds().get(kind).effect()));
        return gains ? copied : null;
    }

    private static boolean isBetter(Verdict.Effect one, Verdict.Effect other) {
        return one.gains() && Gain.saves(other.gain().after(), one.gain().after(), Verdict.WORTHWHILE);
    }

    private List<String> caveats() {
        var caveats = new ArrayList<String>();
        double contention = input.pools.stream()
                .mapToDouble(ReplayInput.Served::contention)
                .max()
                .orElse(0);
        if (contention > 0) {
            caveats.add("requests were " + Math.round(1e3 * contention) / 10.0
                    + "% slower for each one running on another backend, as on a busy shared database or CPU;"
                    + " the figures allow for extra copies doing the same");
        }
        if (requests.routedShare() < 1) {
            caveats.add(Formats.number(100 * (1 - requests.routedShare()))
                    + "% of the requests were left out, as no route leads them to a pool");
        }
        return caveats;
    }
}
