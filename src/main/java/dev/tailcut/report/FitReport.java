package dev.tailcut.report;

import dev.tailcut.dispatch.EnumNames;
import dev.tailcut.fit.Accuracy;
import dev.tailcut.fit.FitMethod;
import dev.tailcut.fit.KaplanMeier;
import dev.tailcut.fit.TraceFit;
import dev.tailcut.planning.Formats;
import dev.tailcut.planning.JsonFields;
import dev.tailcut.plot.Plot;
import dev.tailcut.stochastic.Che;
import dev.tailcut.stochastic.Percentiles;
import dev.tailcut.stochastic.arrivals.Bursty;
import dev.tailcut.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.trace.Durations;
import dev.tailcut.trace.Trace;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/** What {@code fit} found. */
public record FitReport(
        Trace trace,
        TraceFit fit,
        FitMethod method,
        Che service,
        @Nullable MarkovArrivals arrivals,
        Map<FitMethod, Accuracy> heldOut)
        implements Report {

    public Map<String, @Nullable Object> serviceFields() {
        var fields = JsonFields.of(service);
        if (!fit.showsCorrelation()) {
            fields.put("correlation", "unknown");
        }
        return fields;
    }

    @Override
    public Map<String, @Nullable Object> fields() {
        Durations durations = trace.durations();
        var fields = JsonFields.object(
                "service", serviceFields(), "arrivals", arrivals == null ? null : JsonFields.of(arrivals));
        fields.putAll(
                JsonFields.object("method", EnumNames.of(method), "phases", service.phases(), "mean", service.mean()));
        fields.putAll(JsonFields.object("requests", durations.requests(), "copies", durations.totalCopies()));
        fields.putAll(JsonFields.object(
                "censored", censored(), "correlation", JsonFields.finite(KaplanMeier.correlation(durations))));
        fields.put("input", JsonFields.object("format", trace.reading().format(), "field", trace.reading().field(), "unit", trace.reading().unit(), "rows", trace.reading().rows(), "used", trace.reading().used(), "w", trace.reading().warnings()));
 fields.put("tail_shape", EnumNames.of(fit.tailShape(service)));
        fields.put("quality", fieldsOf(fit.accuracy(service)));
        var comparison = JsonFields.object();
        heldOut.forEach((tried, accuracy) -> comparison.put(EnumNames.of(tried), fieldsOf(accuracy)));
        fields.put("held_out", comparison);
        if (!fit.showsCorrelation()) {
            var independent = JsonFields.byPercent(Accuracy.PERCENTS, percent -> service.percentile(percent, 2));
            var correlated = JsonFields.byPercent(Accuracy.PERCENTS, percent -> service.percentile(percent, 1));
            fields.put("fastest_of_two", JsonFields.object("independent", independent, "fully_correlated", correlated));
        }
        return fields;
    }

    @Override
    public void print(PrintWriter out) {
        Durations durations = trace.durations();
        double correlation = KaplanMeier.correlation(durations);
        out.printf(
                "Trace     %,d requests, %,d copies, %,d of them lower bounds%s%n",
                durations.requests(),
                durations.totalCopies(),
                censored(),
                Double.isNaN(correlation) ? "" : "; correlation %.2f".formatted(correlation));
        out.printf(
                "Service   %s fit with mean %s; branches %d, classes %d, phases %d%n",
                EnumNames.of(method),
                Formats.time(service.mean()),
                service.branches().size(),
                service.classCount(),
                service.phases());
        out.printf("Tail      %s%n", fit.tailShape(service).meaning());
        out.printf("Arrivals  %s%n%n", describeArrivals());

        Accuracy accuracy = fit.accuracy(service);
        var table = new Table("", "data", "fit", "error");
        accuracy.points()
                .forEach(point -> table.row(
                        label(point),
                        Formats.time(point.observed()),
                        Formats.time(point.fitted()),
                        error(point.error())));
        table.print(out);
        if (!fit.showsCorrelation()) {
            var extremes = new Table("fastest of 2").percentileColumns(Accuracy.PERCENTS);
            extremes.row("if independent")
                    .add(Accuracy.PERCENTS, percent -> Formats.time(service.percentile(percent, 2)));
            extremes.row("if fully correlated")
                    .add(Accuracy.PERCENTS, percent -> Formats.time(service.percentile(percent, 1)));
            out.println();
            extremes.print(out);
        }
        if (!heldOut.isEmpty()) {
            out.printf("%nError of each method on a third of the requests, held out of its fit:%n%n");
            printHeldOut(out);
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
        return Plot.ofTails("Fit against data: " + trace.name(), "service time", Formats::time, series);
    }

    private void printHeldOut(PrintWriter out) {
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
        table.print(out);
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
