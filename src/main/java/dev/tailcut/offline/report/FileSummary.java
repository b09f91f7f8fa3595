package dev.tailcut.offline.report;

import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.plot.Plot;
import dev.tailcut.offline.verdict.Tier;
import dev.tailcut.offline.verdict.Workers;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What every report on a log or a trace begins with: how the file was read, and the tier that it shows.
 *
 * @param services the pools that are judged apart, which is 1 for a scenario
 */
public record FileSummary(Trace trace, Tier tier, int services, List<String> warnings) {
    Map<String, @Nullable Object> fields() {
        Reading reading = trace.reading();
        var setAside = JsonFields.object();
        reading.setAside().forEach((reason, rows) -> setAside.put(reason.name().toLowerCase(Locale.ROOT), rows));
        var input = JsonFields.object("format", reading.format(), "field", reading.field(), "unit", reading.unit());
        input.putAll(JsonFields.object("rows", reading.rows(), "used", reading.used(), "set_aside", setAside));
        return JsonFields.object(
                "input", input, "warnings", allWarnings(), "backends", tier.backends(), "slots", tier.slots());
    }

    void write(Page page) {
        Reading reading = trace.reading();
        page.fact("Format", reading.format() + "; times from " + reading.field() + ", in " + reading.unit());
        page.fact(
                "Rows",
                "%,d of %,d used".formatted(reading.used(), reading.rows())
                        + (reading.setAside().isEmpty() ? "" : "; set aside: " + reading.describeSetAside()));
        page.fact("Tier", describeTier());
        allWarnings().forEach(page::warning);
    }

    /** Returns the other report with these summary at its head. */
    public Report before(Report other) {
        return new Report() {
            @Override
            public Map<String, @Nullable Object> fields() {
                var fields = other.fields();
                // The backends of size are its answer, and may be null.
                FileSummary.this.fields().forEach((name, value) -> {
                    if (!fields.containsKey(name)) {
                        fields.put(name, value);
                    }
                });
                return fields;
            }

            @Override
            public void write(Page page) {
                FileSummary.this.write(page);
                other.write(page);
            }

            @Override
            public List<Plot.Series> series() {
                return other.series();
            }

            @Override
            public Plot plot(List<Plot.Series> series) {
                return other.plot(series);
            }
        };
    }

    private List<String> allWarnings() {
        return Stream.concat(trace.reading().warnings().stream(), warnings.stream())
                .toList();
    }

    private String describeTier() {
        if (services > 1) {
            return services + " services, each judged on its own backends";
        }
        return tier.backends() == 1
                ? (trace.backends() == 0 ? "not named, so taken for " : "")
                        + "one address; a copy would go there on another connection, as under same-backend"
                : tier.backends() + " backends with " + describeSlots();
    }

    private String describeSlots() {
        String slots = tier.slots() + (tier.slots() == 1 ? " slot" : " slots") + " each";
        Workers workers = tier.workers();
        if (tier.slotsGiven()) {
            return slots + ", as given";
        }
        String how;
        if (workers == null) {
            how = "assumed, as the file does not show how many requests overlap";
        } else if (trace.history().coarse()) {
            how = "estimated from how requests overlap on a clock of whole seconds";
        } else if (workers.queues()) {
            how = "enough for the recorded times, though requests wait in "
                    + (trace.backends() > 1 ? "a backend" : "the tier") + " beyond " + workers.least() + " at once";
        } else {
            how = "the least that the overlapping requests prove";
        }
        return slots + ": " + how + "; set yours with --slots";
    }
}
