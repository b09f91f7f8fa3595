package dev.tailcut.offline.report;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.model.fit.Accuracy;
import dev.tailcut.model.fit.FitMethod;
import dev.tailcut.model.fit.KaplanMeier;
import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.TailShape;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.plot.Plot;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What {@code fit} found.
 *
 * @param verdict null if the backends could not keep up
 */
public record FitReport(
        Trace trace,
        TraceFit fit,
        FitMethod method,
        Che service,
        @Nullable MarkovArrivals arrivals,
        Map<FitMethod, Accuracy> heldOut,
        @Nullable VerdictReport verdict)
        implements Report {

    @Override
    public Map<String, @Nullable Object> fields() {
        Durations durations = trace.durations();
        var fields = JsonFields.object(
                "service",
                JsonFields.of(service, fit.showsCorrelation()),
                "arrivals",
                arrivals == null ? null : JsonFields.of(arrivals));
        fields.putAll(
                JsonFields.object("method", EnumNames.of(method), "phases", service.phases(), "mean", service.mean()));
        fields.putAll(JsonFields.object("requests", durations.requests(), "copies", durations.totalCopies()));
        fields.putAll(JsonFields.object(
                "censored", censored(), "correlation", JsonFields.finite(KaplanMeier.correlation(durations))));
        fields.put("tail_shape", fit.showsTail() ? EnumNames.of(fit.tailShape(service)) : "unknown");
        fields.put("quality", fieldsOf(fit.accuracy(service)));
        var comparison = JsonFields.object();
        heldOut.forEach((tried, accuracy) -> comparison.put(EnumNames.of(tried), fieldsOf(accuracy)));
        fields.put("held_out", comparison);
        if (!fit.showsCorrelation()) {
            var independent = JsonFields.byPercent(Accuracy.PERCENTS, percent -> service.percentile(percent, 2));
            var correlated = JsonFields.byPercent(Accuracy.PERCENTS, percent -> service.percentile(percent, 1));
            fields.put("fastest_of_two", JsonFields.object("independent", independent, "fully_correlated", correlated));
        }
        fields.put("verdict", verdict == null ? null : verdict.verdictFields());
        fields.put("kinds", verdict == null ? List.of() : verdict.kindFields());
        return fields;
    }

    @Override
    public void write(Page page) {
        if (verdict == null) {
            page.conclusion("The backends could not keep up at this rate, even with one copy.");
        } else {
            verdict.writeConclusion(page);
            page.aside("'tailcut plan' on the same file gives the plans, and the command to try.");
        }
        page.heading("The model");
        Durations durations = trace.durations();
        double correlation = KaplanMeier.correlation(durations);
        page.fact(
                "Trace",
                "%,d requests, %,d copies, %,d of them lower bounds%s"
                        .formatted(
                                durations.requests(),
                                durations.totalCopies(),
                                censored(),
                                Double.isNaN(correlation) ? "" : "; correlation %.2f".formatted(correlation)));
        page.fact(
                "Service",
                "%s fit with mean %s; branches %d, classes %d, phases %d"
                        .formatted(
                                EnumNames.of(method),
                                Formats.time(service.mean()),
                                service.branches().size(),
                                service.classCount(),
                                service.phases()));
        page.fact("Tail", describeTail());
        page.fact("Arrivals", describeArrivals());
        Accuracy accuracy = fit.accuracy(service);
        var table = new Table("", "data", "fit", "error");
        accuracy.points()
                .forEach(point -> table.row(
                        label(point),
                        Formats.time(point.observed()),
                        Formats.time(point.fitted()),
                        error(point.error())));
        page.table(table);
        if (!fit.showsCorrelation()) {
            var extremes = new Table("fastest of 2").percentileColumns(Accuracy.PERCENTS);
            extremes.row("if independent")
                    .add(Accuracy.PERCENTS, percent -> Formats.time(service.percentile(percent, 2)));
            extremes.row("if fully correlated")
                    .add(Accuracy.PERCENTS, percent -> Formats.time(service.percentile(percent, 1)));
            page.table(extremes);
        }
        if (!heldOut.isEmpty()) {
            page.heading("Error of each method on a third of the requests, held out of its fit");
            writeHeldOut(page);
        }
    }

    @Override
    public List<Plot.Series> series() {
        var series = new ArrayList<Plot.Series>();
        for (int copies : fit.accuracy(service).points().stream()
                .map(Accuracy.Point::copies)
                .distinct()
                .toList()) {
            KaplanMeier observed = KaplanMeier.fastestOf(
                    copies, copies == 1 ? trace.durations() : trace.startedTogether(request -> true));
            DoubleUnaryOperator fitted = percent -> service.percentile(percent, copies);
            series.add(Plot.tail(copiesLabel(copies), "", fitted));
            series.add(Plot.tail(copiesLabel(copies), "data", observed::percentile));
        }
        return series;
    }

    @Override
    public Plot plot(List<Plot.Series> series) {
        return Plot.ofTails("The fit against the data", "service time", Formats::time, series);
    }

    private void writeHeldOut(Page page) {
        List<FitMethod> methods = List.copyOf(heldOut.keySet());
        List<Accuracy> results = List.copyOf(heldOut.values());
        var table = new Table("").columns(methods.stream().map(EnumNames::of).toArray(String[]::new));
        for (int i = 0; i < results.get(0).points().size(); i++) {
            int index = i;
            table.row(label(results.get(0).points().get(i)))
                    .add(results, result -> error(result.points().get(index).error()));
        }
        table.row("one copy, mean of p1 to p99")
                .add(results, result -> error(result.meanError()).replace("+", ""));
        page.table(table);
    }

    /** A sample can refute a straight tail, but a failure to do so does not show one. */
    private String describeTail() {
        if (!fit.showsTail()) {
            return "too few requests to show its shape";
        }
        TailShape shape = fit.tailShape(service);
        return shape == TailShape.EXPONENTIAL ? "no bend shows in this sample" : shape.meaning();
    }

    private String describeArrivals() {
        if (arrivals == null) {
            return "not in the trace";
        }
        String rate = Formats.number(arrivals.rate()) + " a second";
        return arrivals instanceof Bursty bursty
                ? "bursty, " + rate + ", SCV " + Formats.number(bursty.scv()) + ", decay "
                        + Formats.number(bursty.decay())
                : "Poisson, " + rate;
    }

    private int censored() {
        return trace.durations().totalCopies() - trace.durations().finishedTimes().length;
    }

    private static Object fieldsOf(Accuracy accuracy) {
        List<?> points = accuracy.points().stream()
                .map(point -> JsonFields.object(
                        "copies",
                        point.copies(),
                        "percentile",
                        point.percent(),
                        "data",
                        JsonFields.finite(point.observed()),
                        "fit",
                        point.fitted(),
                        "error",
                        JsonFields.finite(point.error())))
                .toList();
        return JsonFields.object("mean_error", JsonFields.finite(accuracy.meanError()), "percentiles", points);
    }

    private static String label(Accuracy.Point point) {
        return copiesLabel(point.copies()) + ", p" + Percentiles.label(point.percent());
    }

    private static String copiesLabel(int copies) {
        return copies == 1 ? "one copy" : "fastest of " + copies;
    }

    private static String error(double share) {
        return Double.isNaN(share) ? "-" : "%+.1f%%".formatted(100 * share);
    }
}
