package dev.tailcut.offline.report;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.plot.Plot;
import dev.tailcut.offline.verdict.Affinity;
import dev.tailcut.offline.verdict.Causes;
import dev.tailcut.offline.verdict.Doubt;
import dev.tailcut.offline.verdict.Gain;
import dev.tailcut.offline.verdict.PlanReplays;
import dev.tailcut.offline.verdict.Verdict;
import dev.tailcut.offline.verdict.Verdict.OfPool;
import dev.tailcut.offline.verdict.Verdict.Outcome;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code plan} found for a log or a trace. Unless {@code all} is set, the page shows only a few plans, services
 * and kinds.
 */
public record VerdictReport(Trace trace, Verdict verdict, ServeAdvice advice, boolean all) implements Report {
    private static final int FEW_ROWS = 12;
    private static final int FEW_COMMANDS = 4;

    @Override
    public Map<String, @Nullable Object> fields() {
        PlanReplays search = verdict.search();
        var fields = fieldsOf(search, verdict.advised());
        fields.put("verdict", verdictFields());
        fields.put("kinds", kindFields());
        fields.put(
                "mean",
                Arrays.stream(trace.durations().finishedTimes()).average().orElseThrow());
        double rate = trace.arrivalRate();
        fields.put("arrivals", Double.isNaN(rate) ? null : JsonFields.object("rate", rate));
        Supplier<Verdict.Extremes> searches = verdict.extremes();
        if (searches != null) {
            Verdict.Extremes extremes = searches.get();
            fields.put(
                    "independent",
                    fieldsOf(extremes.independent(), extremes.independent().best()));
            fields.put(
                    "fully_correlated",
                    fieldsOf(
                            extremes.fullyCorrelated(),
                            extremes.fullyCorrelated().best()));
        }
        return fields;
    }

    Map<String, @Nullable Object> verdictFields() {
        var fields = fieldsOf(verdict.outcome().overall());
        fields.put("answer", EnumNames.of(verdict.answer()));
        fields.putAll(JsonFields.object("evidence", EnumNames.of(verdict.evidence()), "text", words().conclusion()));
        Causes causes = verdict.causes();
        fields.put(
                "causes",
                causes == null
                        ? null
                        : JsonFields.object(
                                "size", causes.size(),
                                "chance", causes.chance(),
                                "spell", causes.spell(),
                                "shared", causes.shared(),
                                "queue", causes.queue()));
        Outcome outcome = verdict.outcome();
        fields.put("command", firstCommand(outcome));
        fields.put(
                "assumptions",
                verdict.assumptions().all().stream().map(this::fieldsOf).toList());
        fields.put("pools", outcome.pools().stream().map(this::fieldsOf).toList());
        Outcome far = verdict.farTail();
        fields.put("far_tail", far == null ? null : fieldsOf(far, "command", firstCommand(far)));
        Outcome posts = verdict.withPosts();
        fields.put("with_posts", posts == null ? null : fieldsOf(posts, "configuration", configuration(posts)));
        return fields;
    }

    List<Map<String, @Nullable Object>> kindFields() {
        return verdict.outcome().kinds().stream()
                .map(kind -> {
                    var fields = JsonFields.object(
                            "name", kind.name(), "pool", kind.pool().name(), "share", kind.share());
                    fields.putAll(JsonFields.object(
                            "replicable", kind.replicable(), "delay", JsonFields.finite(kind.delay())));
                    fields.putAll(fieldsOf(kind.effect()));
                    return fields;
                })
                .toList();
    }

    @Override
    public void write(Page page) {
        writeConclusion(page);
        Outcome far = verdict.farTail();
        if (far == null) {
            writeCommands(verdict.outcome(), "", page);
        } else {
            writeCommands(far, " for " + far.objective().label(), page);
        }
        Outcome posts = verdict.withPosts();
        String configuration = posts == null ? null : configuration(posts);
        if (configuration != null) {
            page.heading(
                    advice.isConfigured()
                            ? "To copy POSTs, add these routes to the configuration"
                            : "To copy POSTs, save this as tailcut.yaml, and give plan or serve --config tailcut.yaml");
            page.command(configuration);
            page.aside("Keep a route only if every POST to its path, and to any below it, is safe to run twice.");
        }
        page.plotHere();
        writePlans(page);
    }

    /** Adds the answer, what it assumes, its reason, and the tables of services and kinds. */
    void writeConclusion(Page page) {
        Outcome outcome = verdict.outcome();
        page.conclusion(words().conclusion());
        verdict.assumptions().all().forEach(doubt -> page.fact("Assumed", words().assumption(doubt)));
        words().causes().ifPresent(page::text);
        outcome.pools().stream()
                .filter(ServeAdvice::needsHash)
                .forEach(pool -> page.text("Each URL"
                        + (outcome.pools().size() > 1 ? " of " + pool.pool().name() : "")
                        + " always goes to one backend, as before caches. Keep that with placement: hash"
                        + (pool.pool().affinity() == Affinity.PATH ? " and hash-key: path" : "")
                        + ", which the figures assume. It deals the URLs out anew, so the caches refill once."));
        if (outcome.pools().size() > 1) {
            Table table = table("service").columns("backends", "answer");
            for (OfPool pool : few(outcome.pools())) {
                row(table, pool.pool().name(), pool.share(), pool.effect())
                        .add(
                                pool.tier().backends() == 1
                                        ? "one address"
                                        : String.valueOf(pool.tier().backends()))
                        .add(EnumNames.of(pool.effect().answer()));
            }
            page.table(table);
        }
        List<Verdict.OfKind> kinds = outcome.kinds();
        if (kinds.size() > 1 || !kinds.get(0).name().equals(Kind.OTHER.name())) {
            Table table = table("kind").columns("extra copy");
            for (Verdict.OfKind kind : few(kinds)) {
                row(table, kind.name(), kind.share(), kind.effect())
                        .add(
                                Double.isFinite(kind.delay())
                                        ? "after " + Formats.time(kind.delay())
                                        : kind.replicable() ? "none" : "not safe");
            }
            page.table(table);
        }
        if (!all && Math.max(kinds.size(), outcome.pools().size()) > FEW_ROWS) {
            page.aside("These are the busiest; 'tailcut plan --all' shows the others.");
        }
    }

    private Table table(String subject) {
        return new Table(subject, "share", words().objective() + " today")
                .columns(verdict.evidence() == Verdict.Evidence.NONE ? "at best" : "with tailcut", "gain", "work");
    }

    private static Table.Row row(Table table, String name, double share, Verdict.Effect effect) {
        Gain gain = effect.gain();
        return table.row(name, Formats.percent(share), Formats.time(gain.before()), Formats.time(gain.after()))
                .add(gain.high() < 0.05 ? "none" : VerdictWords.range(gain), VerdictWords.change(effect.extraWork()));
    }

    private <T> List<T> few(List<T> rows) {
        return all ? rows : rows.subList(0, Math.min(FEW_ROWS, rows.size()));
    }

    private void writeCommands(Outcome outcome, String purpose, Page page) {
        List<OfPool> pools = outcome.toTry().stream()
                .limit(advice.isConfigured() ? 1 : all ? Long.MAX_VALUE : FEW_COMMANDS)
                .toList();
        for (OfPool pool : pools) {
            String where = advice.isConfigured() || outcome.pools().size() == 1
                    ? ""
                    : " in front of " + pool.pool().name();
            page.heading(
                    outcome.answer() == Verdict.Answer.UNCLEAR
                            ? "To find out" + purpose + ", run it" + where + ", and watch its live page"
                            : "To try it" + purpose + where);
            page.command(advice.command(outcome, pool));
        }
        if (!advice.isConfigured() && pools.size() < outcome.toTry().size()) {
            page.aside("--all gives the other services' commands. One process can also serve several, as pools.");
        }
        if (pools.stream().anyMatch(advice::lacksAddresses)) {
            page.aside("The file does not give the backends' addresses in full, so put yours in.");
        }
    }

    private @Nullable String firstCommand(Outcome outcome) {
        return outcome.toTry().isEmpty()
                ? null
                : advice.command(outcome, outcome.toTry().get(0));
    }

    private @Nullable String configuration(Outcome posts) {
        return ServeAdvice.postsThatGain(posts).isEmpty() ? null : advice.configuration(posts);
    }

    @Override
    public List<Plot.Series> series() {
        PlanReplays search = verdict.search();
        String variant = verdict.evidence() == Verdict.Evidence.NONE ? "if slowness is luck" : "";
        return List.of(
                Plot.tail(
                        VerdictWords.name(search.plain()),
                        "",
                        search.plain().prediction().latency()::percentile),
                Plot.tail(
                        "best: " + VerdictWords.name(search.best()),
                        variant,
                        search.best().prediction().latency()::percentile));
    }

    @Override
    public Plot plot(List<Plot.Series> series) {
        return Plot.ofTails("The tail today, and with tailcut", "response time", Formats::time, series);
    }

    private void writePlans(Page page) {
        PlanReplays search = verdict.search();
        Objective objective = verdict.search().question().objective();
        List<PlanReplays.Candidate> shown = search.candidates().stream()
                .filter(candidate -> all
                        || candidate.replicas() == 1
                        || candidate.equals(search.best())
                        || candidate.prediction().plan().isAdaptive())
                .toList();
        page.heading(verdict.evidence() == Verdict.Evidence.NONE ? "Plans, if slowness is luck" : "Plans");
        var table = new Table("plan", "mean")
                .percentileColumns(objective.percents())
                .columns("work");
        for (PlanReplays.Candidate candidate : shown) {
            Latency latency = candidate.prediction().latency();
            table.row(VerdictWords.name(candidate), Formats.time(latency.mean()))
                    .starIf(candidate.equals(verdict.advised()))
                    .add(objective.percents(), percent -> Formats.time(latency.percentile(percent)))
                    .add(VerdictWords.change(search.extraWork(candidate)));
        }
        page.table(table);
        double budget = verdict.search().question().plans().budget();
        page.aside(
                "*: the plan advised. p99: the time that 1 request in 100 exceeds. work: the change in backend time.");
        page.aside("A request gets a copy once it is slow for its kind (after p90: slower than 90% are),"
                + " if a worker is free"
                + (budget == Plan.NO_BUDGET
                        ? "."
                        : " and copies stay within " + Formats.percent(budget) + " of the work."));
        if (shown.size() < search.candidates().size()) {
            page.aside("--all shows " + (search.candidates().size() - shown.size()) + " more.");
        }
    }

    private VerdictWords words() {
        return new VerdictWords(verdict, trace.reading());
    }

    private Map<String, @Nullable Object> fieldsOf(Doubt doubt) {
        return JsonFields.object(
                "name", EnumNames.of(doubt),
                "assumed", doubt.assumed(),
                "because", doubt.lack(),
                "remedy", doubt.remedy(trace.reading()),
                "decisive", verdict.assumptions().decisive().contains(doubt));
    }

    private Map<String, @Nullable Object> fieldsOf(OfPool pool) {
        var fields = JsonFields.object(
                "name", pool.pool().name(),
                "share", pool.share(),
                "backends", pool.tier().backends(),
                "hash_key",
                        pool.pool().affinity() == null
                                ? null
                                : EnumNames.of(pool.pool().affinity()));
        fields.putAll(fieldsOf(pool.effect()));
        Outcome outcome = verdict.outcome();
        fields.put("command", outcome.toTry().contains(pool) ? advice.command(outcome, pool) : null);
        return fields;
    }

    /** The figures of another question than the one that was asked, and the field that says how to try it. */
    private Map<String, @Nullable Object> fieldsOf(Outcome other, String name, @Nullable String how) {
        var fields = fieldsOf(other.overall());
        fields.putAll(JsonFields.object(
                "answer",
                EnumNames.of(other.answer()),
                "objective",
                other.objective().label(),
                name,
                how));
        return fields;
    }

    /** The fields that {@code plan} gives for a scenario. */
    private Map<String, @Nullable Object> fieldsOf(PlanReplays search, PlanReplays.Candidate best) {
        var fields = JsonFields.object(
                "objective", verdict.search().question().objective().label());
        fields.putAll(JsonFields.object("load", search.plain().prediction().utilization(), "tail_shape", null));
        fields.putAll(JsonFields.object("best", fieldsOf(best), "gain", search.gain(best)));
        fields.put(
                "candidates", search.candidates().stream().map(this::fieldsOf).toList());
        return fields;
    }

    private Map<String, @Nullable Object> fieldsOf(PlanReplays.Candidate candidate) {
        var fields = JsonFields.of(
                candidate.prediction(), verdict.search().question().objective().percents());
        // The plan shown is that of the busiest kind that gets copies.
        List<Double> delays = candidate.delays();
        IntStream.range(0, delays.size())
                .filter(kind -> Double.isFinite(delays.get(kind)))
                .findFirst()
                .ifPresent(kind -> fields.putAll(
                        JsonFields.of(candidate.prediction().plan().forKind(kind), delays.get(kind))));
        fields.put("delay_percentile", JsonFields.finite(candidate.delayPercent()));
        return fields;
    }

    private Map<String, @Nullable Object> fieldsOf(Verdict.Effect effect) {
        Gain gain = effect.gain();
        boolean known = verdict.evidence() != Verdict.Evidence.NONE;
        var fields = JsonFields.object("answer", EnumNames.of(effect.answer()), "before", gain.before());
        fields.putAll(JsonFields.object("after", known ? gain.after() : null, "gain", known ? gain.share() : null));
        fields.put("gain_range", List.of(gain.low(), gain.high()));
        fields.put("extra_work", effect.extraWork());
        return fields;
    }
}
