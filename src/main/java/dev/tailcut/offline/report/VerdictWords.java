package dev.tailcut.offline.report;

import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.offline.verdict.Causes;
import dev.tailcut.offline.verdict.Gain;
import dev.tailcut.offline.verdict.PlanReplays;
import dev.tailcut.offline.verdict.Verdict;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Puts a verdict in an operator's words. */
record VerdictWords(Verdict verdict, boolean namesBackends) {
    /** A cause of fewer of the slowest requests than this is not worth a mention. */
    private static final double NOTABLE_SHARE = 0.1;
    /** The conclusion names at most this many kinds. */
    private static final int NAMED_KINDS = 3;

    String conclusion() {
        Gain gain = verdict.overall().gain();
        String change = "%s from %s to about %s"
                .formatted(objective(), Formats.time(gain.before()), Formats.time(gain.after()));
        String range = " (" + Formats.percent(gain.share()) + " lower; likely " + range(gain) + ")";
        return switch (verdict.answer()) {
            case YES -> "Yes, tailcut should help: it would cut " + change + range + ", " + cost() + ".";
            case FOR_SOME_KINDS ->
                "Yes, for some kinds of request: tailcut would cut the " + objective() + " of " + helpedKinds() + ", "
                        + cost() + ". Over all requests it would take " + change + ".";
            case UNCLEAR ->
                verdict.evidence() == Verdict.Evidence.NONE
                        ? "Unclear: the file has no pairs of copies and no repeated URLs, so it cannot show why"
                                + " requests are slow. If it is luck, tailcut would cut " + change + " ("
                                + Formats.percent(gain.share()) + " lower), " + cost()
                                + ". If it is the page, it would gain nothing."
                        : "Unclear: tailcut might take " + change + ", but the gain could be anything from "
                                + range(gain) + ". A longer log"
                                + (namesBackends ? "" : ", with each request's backend,") + " would narrow that.";
            case NO ->
                "No, tailcut is unlikely to help: "
                        + (verdict.question().plans().budget() == 0
                                ? "the budget allows no copies, and without them "
                                : "")
                        + whyNot(gain) + ".";
        };
    }

    /** Says why the slowest requests are slow, if the file shows it. */
    Optional<String> causes() {
        Causes causes = verdict.causes();
        if (causes == null) {
            return Optional.empty();
        }
        var shares = new LinkedHashMap<String, Double>();
        shares.put("are pages that are always slow, which no copy can cut", causes.size());
        shares.put("were unlucky, as their URL is usually much quicker", causes.chance());
        shares.put("met a slow spell or a pause of one backend", causes.spell());
        shares.put(
                namesBackends
                        ? "came when all backends were slow, which no copy can cut"
                        : "came in slow runs, of one backend or of all",
                causes.shared());
        shares.put("waited in a backend's queue", causes.queue());
        return Optional.of(shares.entrySet().stream()
                .filter(cause -> cause.getValue() >= NOTABLE_SHARE)
                .sorted(Map.Entry.<String, Double>comparingByValue().reversed())
                .map(cause -> Formats.percent(cause.getValue()) + " " + cause.getKey())
                .collect(Collectors.joining("; ", "Of the slowest requests, ", ".")));
    }

    String objective() {
        return verdict.question().objective().label();
    }

    static String range(Gain gain) {
        return Formats.percent(Math.max(0, gain.low())) + " to " + Formats.percent(Math.max(0, gain.high()));
    }

    static String change(double share) {
        long percent = Math.round(100 * share);
        return percent == 0 ? "0%" : "%+d%%".formatted(percent);
    }

    static String name(PlanReplays.Candidate candidate) {
        if (candidate.replicas() == 1) {
            return candidate.steers() ? "one copy, avoiding slow backends" : "one copy, as today";
        }
        if (candidate.prediction().plan().isAdaptive()) {
            return "a second copy for slow requests";
        }
        String when = candidate.delayPercent() == 0
                ? candidate.replicas() + " copies at once"
                : (candidate.replicas() == 2 ? "a second copy" : "two more copies") + " after p"
                        + Percentiles.label(candidate.delayPercent());
        return candidate.delays().stream().allMatch(Double::isFinite) ? when : when + ", for some kinds";
    }

    private String cost() {
        double extra = verdict.overall().extraWork();
        return extra < 0.005 ? "for no more backend work" : "for " + Formats.percent(extra) + " more backend work";
    }

    private String helpedKinds() {
        List<String> helped = verdict.kinds().stream()
                .filter(kind -> kind.effect().answer() == Verdict.Answer.YES)
                .map(kind -> kind.name() + " by "
                        + Formats.percent(kind.effect().gain().share()))
                .toList();
        return String.join(", ", helped.subList(0, Math.min(NAMED_KINDS, helped.size())))
                + (helped.size() > NAMED_KINDS ? " and " + (helped.size() - NAMED_KINDS) + " more" : "");
    }

    private String whyNot(Gain gain) {
        String now = objective() + " is " + Formats.time(gain.before());
        if (gain.before() * Verdict.WORTHWHILE < Verdict.LEAST_SECONDS_SAVED / 2
                || gain.share() >= Verdict.WORTHWHILE) {
            return now + ", and the little that copies could save is within what any proxy adds";
        }
        double most = verdict.search().gain(verdict.search().lowest());
        String effect = most < 0.01
                ? "neither copies nor another choice of backend would lower it"
                : "the best plan would lower it by only about " + Formats.percent(most)
                        + (most >= Verdict.WORTHWHILE ? ", which is not worth its work" : "");
        boolean anyReplicable = verdict.kinds().stream().anyMatch(Verdict.OfKind::replicable);
        return now + ", and " + effect
                + (anyReplicable ? "" : "; only GET, HEAD, OPTIONS and QUERY get copies, unless a route allows others");
    }
}
