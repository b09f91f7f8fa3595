package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.model.trace.Numbers;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a line of tailcut's own log says of its request's first copy. Only first copies show what a backend alone would
 * have done: the whole time of a hedged request is cut short by the hedge, and a winner's is the better of two.
 *
 * @param waitSeconds the part of the request's time before the copy started
 * @param overtaken whether a later copy won, so that the rest of the request's time is only a lower bound
 * @param retried whether it failed, and the request was sent again
 */
record FirstCopy(String backend, double waitSeconds, boolean overtaken, boolean retried) {
    static final String COPIES = "copies";

    private static final String BACKEND = "first_backend";
    private static final String WINNER = "winner";
    private static final String NOT_COPIED = "not_copied";
    private static final String UPLOAD = "upload_seconds";
    private static final String QUEUE = "queue_seconds";

    static final List<String> FIELDS = List.of(COPIES, BACKEND, WINNER, NOT_COPIED, UPLOAD, QUEUE);

    /** Returns null for a line that says nothing of copies, such as an older release wrote. */
    static @Nullable FirstCopy in(Map<String, String> fields, DecimalMark decimal) {
        if (text(fields, COPIES).isEmpty()) {
            return null;
        }
        return new FirstCopy(
                text(fields, BACKEND),
                number(fields, UPLOAD, decimal) + number(fields, QUEUE, decimal),
                number(fields, WINNER, decimal) > 1,
                number(fields, COPIES, decimal) > 1 && !text(fields, NOT_COPIED).isEmpty());
    }

    private static String text(Map<String, String> fields, String name) {
        String value = fields.getOrDefault(name, "");
        return Numbers.isMissing(value) ? "" : value;
    }

    private static double number(Map<String, String> fields, String name, DecimalMark decimal) {
        double value = decimal.parse(text(fields, name));
        return value > 0 ? value : 0;
    }
}
