package dev.tailcut.offline.report;

import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.offline.verdict.Causes;
import dev.tailcut.offline.verdict.Doubt;
import dev.tailcut.offline.verdict.Gain;
import dev.tailcut.offline.verdict.PlanReplays;
import dev.tailcut.offline.verdict.Verdict;
import dev.tailcut.offline.verdict.Verdict.Answer;
import dev.tailcut.offline.verdict.Verdict.Outcome;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Puts a verdict in an operator's words. */
record VerdictWords(Verdict verdict, Reading reading) {
    /** A cause of fewer of the slowest requests than this is not worth a mention. */
    private static final double NOTABLE_SHARE = 0.1;
    /** The conclusion names at most this many kinds or services. */
    private static final int MOST_NAMED = 3;

    /** The answer, and what another objective or copies of POSTs would add to it. */
    String conclusion() {
        var text = new StringBuilder(answer());
        Outcome far = verdict.farTail();
        if (far != null) {
            text.append(" For the rarest slow requests it " + (far.answer() == Answer.YES ? "would " : "might ")
                    + promise(far) + ".");
        }
        Outcome posts = verdict.withPosts();
        if (posts != null) {
            text.append(" If the POSTs only read, copying them "
                    + (posts.answer() == Answer.UNCLEAR ? "might " : "would ") + promise(posts) + ".");
        }
        verdict.assumptions().decisive().stream()
                .limit(1)
                .forEach(first -> text.append(" To find out, " + first.remedy(reading) + "."));
        return text.toString();
    }

    /** What was assumed and why, as a clause. The conclusion has the remedy of the first that the answer rests on. */
    String assumption(Doubt doubt) {
        int place = verdict.assumptions().decisive().indexOf(doubt);
        return doubt.assumed() + " (" + doubt.lack() + ")"
                + (place < 0 ? "" : "; the answer rests on this")
                + (place < 1 ? "" : ", so " + doubt.remedy(reading));
    }

    private String answer() {
        Outcome outcome = verdict.outcome();
        return switch (verdict.answer()) {
            case YES -> "Yes, tailcut should help" + services(" ", outcome) + ": it would " + promise(outcome) + ".";
            case FOR_SOME_KINDS ->
                "Yes, for " + (services("", outcome).isEmpty() ? "some kinds of request" : services("", outcome))
                        + ": tailcut would " + promise(outcome) + ". Over all requests it would take "
                        + change(outcome) + ".";
            case UNCLEAR -> "Unclear: " + whyUnclear(outcome) + ".";
            case NO ->
                "No, tailcut is unlikely to " + (verdict.farTail() == null ? "help" : "cut " + objective()) + ": "
                        + whyNot(outcome.overall().gain()) + ".";
        };
    }

    private String whyUnclear(Outcome outcome) {
        Gain gain = outcome.overall().gain();
        String open =
                "neither shows nor rules out a gain; " + objective() + " is " + Formats.time(gain.before()) + " today";
        if (verdict.assumptions().decisive().isEmpty()) {
            return (outcome.gains()
                            ? "tailcut might " + promise(outcome) + ", but it could also gain little"
                            : "the file " + open)
                    + ". A longer one" + (namesBackends() ? "" : ", with each request's backend,") + " may settle that";
        }
        Doubt first = verdict.assumptions().decisive().get(0);
        String supposing = first.lack() + ". If " + first.assumed() + ", ";
        if (outcome.gains()) {
            return supposing + "tailcut would " + promise(outcome) + ". If not, it may gain nothing";
        }
        return Doubt.AGAINST_A_GAIN.contains(first)
                ? supposing + objective() + " would stay near " + Formats.time(gain.before())
                        + (first == Doubt.POSTS ? "" : ". If not, tailcut may cut it")
                : first.lack() + ". So it " + open;
    }

    /** Such as "cut p99 from 200 ms to about 50 ms (75% lower), for 5% more backend work". */
    private static String promise(Outcome outcome) {
        Gain gain = outcome.overall().gain();
        Answer overall = outcome.overall().answer();
        double extra = outcome.overall().extraWork();
        String cost =
                extra < 0.005 ? ", for no more backend work" : ", for " + Formats.percent(extra) + " more backend work";
        if (gain.isWorthwhile() && outcome.answer() != Answer.FOR_SOME_KINDS) {
            return "cut " + change(outcome) + " (" + Formats.percent(gain.share()) + " lower"
                    + (overall == Answer.YES ? "; likely " + range(gain) : "") + ")" + cost;
        }
        Predicate<Verdict.Effect> counts =
                effect -> effect.gains() && (effect.answer() == Answer.YES || outcome.answer() == Answer.UNCLEAR);
        List<String> parts = outcome.pools().stream()
                .filter(pool -> counts.test(pool.effect()))
                .map(pool -> pool.pool().name() + by(pool.effect()))
                .toList();
        if (parts.isEmpty()) {
            parts = outcome.kinds().stream()
                    .filter(kind -> counts.test(kind.effect()))
                    .map(kind -> kind.name() + by(kind.effect()))
                    .toList();
        }
        return "cut the " + outcome.objective().label() + " of " + list(parts) + cost + " in all";
    }

    private static String by(Verdict.Effect effect) {
        return " by " + Formats.percent(effect.gain().share());
    }

    private static String change(Outcome outcome) {
        Gain gain = outcome.overall().gain();
        return "%s from %s to about %s"
                .formatted(outcome.objective().label(), Formats.time(gain.before()), Formats.time(gain.after()));
    }

    /** The services that a yes is for, after a prefix, or nothing unless the log has several. */
    private static String services(String prefix, Outcome outcome) {
        List<String> names = outcome.pools().stream()
                .filter(pool -> outcome.pools().size() > 1 && pool.effect().answer() == Answer.YES)
                .map(pool -> pool.pool().name())
                .toList();
        return names.isEmpty() ? "" : prefix + list(names);
    }

    private static String list(List<String> items) {
        int named = items.size() > MOST_NAMED ? MOST_NAMED : items.size() - 1;
        return named < 1
                ? String.join("", items)
                : String.join(", ", items.subList(0, named)) + " and "
                        + (items.size() > MOST_NAMED ? items.size() - named + " more" : items.get(named));
    }

    private boolean namesBackends() {
        return verdict.outcome().pools().get(0).pool().addresses().size() > 1;
    }

    /** Says why the slowest requests are slow, if the file shows it. */
    Optional<String> causes() {
        Causes causes = verdict.causes();
        if (causes == null) {
            return Optional.empty();
        }
        String misses = verdict.assumptions().all().contains(Doubt.MISSES) ? " or were cache misses" : "";
        var shares = new LinkedHashMap<String, Double>();
        shares.put("took what their URL always takes" + misses + ", which no copy can cut", causes.size());
        shares.put("were unlucky, as their URL is usually much quicker", causes.chance());
        shares.put("met one backend that was slow or had paused", causes.spell());
        shares.put(
                namesBackends()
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
        return verdict.outcome().objective().label();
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
        Outcome outcome = verdict.outcome();
        if (verdict.search().question().plans().budget() == 0) {
            return "the budget allows no copies, and without them " + now + ", and " + effect;
        }
        return now + ", and " + effect
                + (outcome.pools().size() > 1 ? ", as each service must answer its own requests" : "")
                + (outcome.kinds().stream().anyMatch(Verdict.OfKind::replicable)
                        ? ""
                        : "; only GET, HEAD, OPTIONS and QUERY get copies, unless a route allows others");
    }
}
