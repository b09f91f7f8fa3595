package dev.tailcut.offline.report;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.plot.Plot;
import dev.tailcut.offline.verdict.Causes;
import dev.tailcut.offline.verdict.Gain;
import dev.tailcut.offline.verdict.PlanReplays;
import dev.tailcut.offline.verdict.Question;
import dev.tailcut.offline.verdict.Tier;
import dev.tailcut.offline.verdict.Verdict;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code plan} found for a log or a trace. Unless {@code all} is set, the page shows only a few plans and kinds.
 */
public record VerdictReport(Trace trace, Tier tier, Verdict verdict, boolean all) implements Report {
    private static final int FEW_KINDS = 12;
    /** The command to try lists at most this many backends. */
    private static final int FEW_BACKENDS = 8;
    /** A backend's name is put in the command only if it is plainly a host and a port, which a shell leaves alone. */
    private static final Pattern ADDRESS = Pattern.compile("(https?://)?(\\w[\\w.-]{0,99}:\\d{1,5})/?");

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
        Verdict.Extremes extremes = verdict.extremes();
        if (extremes != null) {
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
        var fields = fieldsOf(verdict.overall());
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
        fields.put("command", verdict.answer() == Verdict.Answer.NO ? null : command());
        return fields;
    }

    List<Map<String, @Nullable Object>> kindFields() {
        return verdict.kinds().stream()
                .map(kind -> {
                    var fields = JsonFields.object("name", kind.name(), "share", kind.share());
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
        if (verdict.answer() != Verdict.Answer.NO) {
            page.heading(
                    verdict.answer() == Verdict.Answer.UNCLEAR
                            ? "To find out, run it in front of the backends, and watch its live page"
                            : "To try it");
            page.command(command());
        }
        page.plotHere();
        writePlans(page);
    }

    /** Adds the answer, its reason, and the table of kinds. */
    void writeConclusion(Page page) {
        page.conclusion(words().conclusion());
        words().causes().ifPresent(page::text);
        List<Verdict.OfKind> kinds = verdict.kinds();
        if (kinds.size() == 1 && kinds.get(0).name().equals(Kind.OTHER.name())) {
            return;
        }
        String objective = words().objective();
        var table = new Table("kind", "share", objective + " today")
                .columns(verdict.evidence() == Verdict.Evidence.NONE ? "at best" : "with tailcut")
                .columns("gain", "work", "extra copy");
        for (Verdict.OfKind kind : all ? kinds : kinds.subList(0, Math.min(FEW_KINDS, kinds.size()))) {
            Gain gain = kind.effect().gain();
            table.row(kind.name(), Formats.percent(kind.share()), Formats.time(gain.before()))
                    .add(Formats.time(gain.after()), gain.high() < 0.05 ? "none" : VerdictWords.range(gain))
                    .add(VerdictWords.change(kind.effect().extraWork()))
                    .add(
                            Double.isFinite(kind.delay())
                                    ? "after " + Formats.time(kind.delay())
                                    : kind.replicable() ? "none" : "not safe");
        }
        page.table(table);
        if (!all && kinds.size() > FEW_KINDS) {
            page.aside("'tailcut plan --all' shows the other " + (kinds.size() - FEW_KINDS) + " kinds.");
        }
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
        Objective objective = verdict.question().objective();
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
        double budget = verdict.question().plans().budget();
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

    private String command() {
        List<Matcher> named =
                trace.history().backends().stream().map(ADDRESS::matcher).toList();
        List<String> urls = named.size() > 1
                        && named.size() <= FEW_BACKENDS
                        && named.stream().allMatch(Matcher::matches)
                ? named.stream()
                        .map(name -> Objects.requireNonNullElse(name.group(1), "http://") + name.group(2))
                        .sorted()
                        .toList()
                : List.of("http://HOST1:PORT", "http://HOST2:PORT");
        Question question = verdict.question();
        return "tailcut serve --listen :8080"
                + urls.stream().map(url -> " --backend " + url).collect(Collectors.joining())
                + (tier.limited() ? " --slots " + tier.room() : "")
                + (question.objective().equals(Objective.P99)
                        ? ""
                        : " --objective " + question.objective().label())
                + (question.plans().budget() == PlanSpace.SERVE_BUDGET
                        ? ""
                        : " --budget "
                                + (question.plans().budget() == Plan.NO_BUDGET
                                        ? "unlimited"
                                        : Formats.percent(question.plans().budget())));
    }

    private VerdictWords words() {
        return new VerdictWords(verdict, trace.backends() > 1);
    }

    /** The fields that {@code plan} gives for a scenario. */
    private Map<String, @Nullable Object> fieldsOf(PlanReplays search, PlanReplays.Candidate best) {
        var fields =
                JsonFields.object("objective", verdict.question().objective().label());
        fields.putAll(JsonFields.object("load", search.plain().prediction().utilization(), "tail_shape", null));
        fields.putAll(JsonFields.object("best", fieldsOf(best), "gain", search.gain(best)));
        fields.put(
                "candidates", search.candidates().stream().map(this::fieldsOf).toList());
        return fields;
    }

    private Map<String, @Nullable Object> fieldsOf(PlanReplays.Candidate candidate) {
        var fields = JsonFields.of(
                candidate.prediction(), verdict.question().objective().percents());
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
