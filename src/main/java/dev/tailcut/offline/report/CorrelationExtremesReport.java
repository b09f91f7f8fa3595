package dev.tailcut.offline.report;

import dev.tailcut.offline.plot.Plot;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The report for a service whose correlation is unknown: one answer for independent copies, and one for fully
 * correlated copies.
 */
public record CorrelationExtremesReport(Report independent, Report fullyCorrelated) implements Report {
    @Override
    public Map<String, @Nullable Object> fields() {
        var fields = independent.fields();
        fields.put("independent", independent.fields());
        fields.put("fully_correlated", fullyCorrelated.fields());
        return fields;
    }

    @Override
    public void write(Page page) {
        page.heading("If copies are independent");
        independent.write(page);
        page.heading("If copies are fully correlated");
        fullyCorrelated.write(page);
    }

    @Override
    public List<Plot.Series> series() {
        var all = new ArrayList<>(independent.series());
        fullyCorrelated.series().forEach(one -> all.add(new Plot.Series(one.name(), "fully correlated", one.points())));
        return all;
    }

    @Override
    public Plot plot(List<Plot.Series> series) {
        return independent.plot(series);
    }
}
