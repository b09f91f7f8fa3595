package dev.tailcut.files.output;

import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.RequestTiming;
import java.util.List;

/** Writes tailcut's own trace format. No field ever needs quoting: all are numbers, fixed words or names of kinds. */
public final class TraceCsv {
    public static final String HEADER = "request,arrival_ms,backend,start_ms,duration_ms,outcome,kind\n";

    private TraceCsv() {}

    /** Formats the timings as one row for each copy that started. */
    public static String rows(List<RequestTiming> timings, KindTable kinds) {
        var csv = new StringBuilder();
        for (RequestTiming request : timings) {
            for (CopyTiming copy : request.copies()) {
                csv.append(request.request()).append(',');
                appendMillis(csv, request.arrivalNanos());
                csv.append(CopyTiming.backendName(copy.backend())).append(',');
                appendMillis(csv, copy.startNanos());
                appendMillis(csv, copy.durationNanos());
                csv.append(copy.outcome().label()).append(',');
                csv.append(kinds.numbered(request.kind()).name()).append('\n');
            }
        }
        return csv.toString();
    }

    private static void appendMillis(StringBuilder csv, long nanos) {
        long micros = (nanos + 500) / 1000;
        csv.append(micros / 1000).append('.');
        csv.append(micros / 100 % 10)
                .append(micros / 10 % 10)
                .append(micros % 10)
                .append(',');
    }
}
