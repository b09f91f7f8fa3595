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
 * @param gaps what the file does not tell, each with its remedy in the terms of the tool that wrote the file. A remedy
 *     is a clause such as "add $request_uri to the log"
 */
public record Reading(
        String format,
        String field,
        String unit,
        long rows,
        Map<SetAside, Long> setAside,
        List<String> warnings,
        Map<Gap, String> gaps) {
    /** Why a row gave no service time. */
    public enum SetAside {
        FAILED("failed"),
        RETRIED("retried"),
        /** The proxy gave the answer itself, such as a redirect or a denial. */
        NO_BACKEND("with no time from a backend"),
        /** A cache in the proxy or the CDN gave the answer. */
        CACHED("answered by a cache"),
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

    public boolean has(Gap gap) {
        return gaps.containsKey(gap);
    }

    /** The rows that count towards {@link Trace#arrivalRate}, but gave the backends no work. */
    public long reachedNoBackend() {
        return setAside.getOrDefault(SetAside.NO_BACKEND, 0L) + setAside.getOrDefault(SetAside.CACHED, 0L);
    }

    /** Such as "3 failed, 1 retried". */
    public String describeSetAside() {
        return setAside.entrySet().stream()
                .map(reason -> String.format(Locale.ROOT, "%,d %s", reason.getValue(), reason.getKey().phrase))
                .collect(Collectors.joining(", "));
    }
}
