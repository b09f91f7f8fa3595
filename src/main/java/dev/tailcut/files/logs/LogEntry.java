package dev.tailcut.files.logs;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.TraceBuilder;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One request in a log. A field that the log or the line lacks reads as empty, 0 or NaN. */
final class LogEntry {
    /** nginx's status for a client that left. */
    private static final int CLIENT_LEFT = 499;
    /** A day. A longer time is a timestamp or a mistake. */
    private static final double MAX_SECONDS = 86_400;
    /** What nginx writes for a request that it sent to several backends in turn. */
    private static final Pattern SEVERAL_TRIES =
            Pattern.compile("(?=.{1,999}$)([-\\d.]+((, | : )[-\\d.]*)+|[\\d.]+\\.\\d+(,\\d+\\.\\d+)+)");

    private final LogReader log;
    private final Row row;
    private final double seconds;
    private final double stamp;
    private final int status;
    private final String backend;
    private final @Nullable SetAside setAside;

    /** {@code byRule} is the reason for which its tool's rules set the row aside, if they do. */
    LogEntry(LogReader log, Row row, @Nullable SetAside byRule) {
        this.log = log;
        this.row = row;
        seconds = log.time.seconds(row);
        stamp = log.stampOf(row);
        double code = DecimalMark.POINT.parse(get(Role.STATUS));
        status = code >= 100 && code < 1_000 ? (int) code : 0;
        String server = get(number(Role.COPIES) > 0 ? Role.FIRST_BACKEND : Role.BACKEND);
        String service = log.serversByService && !server.isEmpty() ? get(Role.SERVICE) : "";
        backend = service.isEmpty() ? server : service + "/" + server;
        setAside = status == 0 && !row.has(log.time.column().index()) ? SetAside.UNREADABLE : reasonToSetAside(byRule);
    }

    void addTo(TraceBuilder trace) {
        double arrival = log.stampsStart ? stamp : stamp - (seconds > 0 ? seconds : 0);
        trace.addRequest(
                stamp, arrival, backend, setAside, serviceSeconds(), isOvertaken(), index -> toCopy(arrival, index));
    }

    private @Nullable SetAside reasonToSetAside(@Nullable SetAside byRule) {
        if (status >= CLIENT_LEFT || (status == 0 && !get(Role.STATUS).isEmpty())) {
            return SetAside.FAILED;
        }
        if (byRule != null || status == 101) {
            return byRule != null ? byRule : SetAside.STREAMED;
        }
        int time = log.time.column().index();
        // In tailcut's own log, a request has several copies and a reason for no extra one only if it was retried.
        if ((Double.isNaN(seconds) && SEVERAL_TRIES.matcher(row.cell(time)).matches())
                || (number(Role.COPIES) > 1 && !get(Role.NOT_COPIED).isEmpty())) {
            return SetAside.RETRIED;
        }
        // A whole request takes some time even if the proxy answers it.
        int named = log.column(Role.BACKEND);
        boolean local = backend.isEmpty() && named >= 0 && (seconds == 0 || (!log.timesTheBackend && row.has(named)));
        if (local || seconds < 0 || (row.has(time) && row.value(time).isEmpty())) {
            return SetAside.NO_BACKEND;
        }
        return seconds <= MAX_SECONDS ? null : SetAside.UNREADABLE;
    }

    /**
     * Of tailcut's own log only first copies are used, since only they show what a backend alone would have done: the
     * whole time of a hedged request is cut short by the hedge, and a winner's is the better of two.
     */
    private double serviceSeconds() {
        return Math.max(0, seconds - number(Role.UPLOAD) - number(Role.QUEUE));
    }

    /** Whether its time is only a lower bound, because a later copy won. */
    private boolean isOvertaken() {
        return number(Role.WINNER) > 1;
    }

    /** Requests are the same only if they have one status too: a 304 is less work than a 200. */
    private RecordedCopy toCopy(double arrival, int backendIndex) {
        RequestLine line = line();
        boolean hasUrl = line != null && !line.target().isEmpty();
        String label = hasUrl ? "" : TextInput.printable(get(Role.LABEL));
        String what =
                get(Role.SERVICE) + " " + (line == null ? "" : line.method() + line.host() + line.target()) + label;
        double wait = seconds
                - serviceSeconds()
                + Objects.requireNonNull(log.time.unit()).toSeconds(number(Role.WAIT));
        return new RecordedCopy(
                hasUrl || !label.isEmpty() || log.oneUrl ? RecordedCopy.identityOf(what, status) : RecordedCopy.UNKNOWN,
                arrival,
                arrival + wait,
                serviceSeconds(),
                !isOvertaken(),
                backendIndex,
                status,
                line == null ? null : line.shortened(),
                label,
                TextInput.name(get(Role.SERVICE)));
    }

    /** Whether a target is a whole request line, and not just a path or a URL. */
    static boolean hasMethod(String target) {
        return target.indexOf(' ') > 0 && !target.startsWith("/") && !target.startsWith("http");
    }

    private @Nullable RequestLine line() {
        String target = get(Role.TARGET);
        String method = get(Role.METHOD).toUpperCase(Locale.ROOT);
        String host = get(Role.HOST);
        if (hasMethod(target)) {
            int space = target.indexOf(' ');
            int protocol = target.lastIndexOf(" HTTP/");
            method = target.substring(0, space);
            target = target.substring(space + 1, protocol > space ? protocol : target.length());
        }
        if (target.startsWith("http://") || target.startsWith("https://")) {
            int start = target.indexOf("//") + 2;
            int slash = target.indexOf('/', start);
            host = slash < 0 ? target.substring(start) : target.substring(start, slash);
            host = host.substring(host.lastIndexOf('@') + 1);
            target = slash < 0 ? "/" : target.substring(slash);
        } else if (!target.isEmpty() && Character.isLetterOrDigit(target.charAt(0))) {
            target = "/" + target;
        }
        String query = get(Role.QUERY);
        if (!query.isEmpty() && !target.isEmpty() && target.indexOf('?') < 0) {
            target += query.startsWith("?") ? query : "?" + query;
        }
        return target.isEmpty() && method.isEmpty()
                ? null
                : new RequestLine(method.isEmpty() ? "GET" : method, host, target);
    }

    private String get(Role role) {
        return row.value(log.column(role));
    }

    /** Returns 0 unless the field holds more. */
    private double number(Role role) {
        double value = log.column(role) < 0 ? 0 : log.time.decimal().parse(get(role));
        return value > 0 ? value : 0;
    }
}
