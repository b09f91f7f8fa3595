package dev.tailcut.model.trace;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * How a trace or a log was understood.
 *
 * @param field where the times were found
 * @param rows the rows that hold a request, or in a trace a copy
 * @param setAside the number of rows that gave no time, for each reason
 * @param warnings doubts about the reading, which a report shows before any figure
 */
public record Reading(
        String format, String field, String unit, long rows, Map<SetAside, Long> setAside, List<String> warnings) {
    /** Why a row gave no service time. */
    public enum SetAside {
        FAILED("failed"),
        RETRIED("retried"),
        NO_BACKEND("with no time from a backend"),
        STREAMED("streamed"),
        UNREADABLE("unreadable");

        private final String phrase;

        SetAside(String phrase) {
            this.phrase = phrase;
        }
    }

    public long used() {
        return rows - setAside.values().stream().mapToLong(count -> count).sum();
    }

    /** Such as "3 failed, 1 retried". */
    public String describeSetAside() {
        return setAside.entrySet().stream()
                .map(reason -> String.format(Locale.ROOT, "%,d %s", reason.getValue(), reason.getKey().phrase))
                .collect(Collectors.joining(", "));
    }
}
