package dev.tailcut.files.logs;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.TraceBuilder;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One row, which adds itself to a trace when run. A field that the file or the row lacks is empty, 0 or NaN. */
final class LogEntry implements Runnable {
    /** nginx's status for a client that left. */
    private static final int CLIENT_LEFT = 499;
    /** A day. A longer time is a timestamp or a mistake. */
    private static final double MAX_SECONDS = 86_400;
    /** A trace may be in a model's own scale of time, but the fit's sums must stay finite. */
    private static final double MAX_TRACE_SECONDS = 1e9;
    /** What nginx writes for a request that it sent to several backends in turn. */
    private static final Pattern SEVERAL_TRIES =
            Pattern.compile("(?=.{1,999}$)([-\\d.]+((, | : )[-\\d.]*)+|[\\d.]+\\.\\d+(,\\d+\\.\\d+)+)");

    private final LogReader log;
    private final Row row;
    private final TraceBuilder trace;
    private final double[] seconds;
    private final double stamp;
    private final double sent;
    private final int status;
    private final String backend;
    private final Outcome outcome;
    private final @Nullable SetAside setAside;

    /** {@code byRule} is the reason for which its tool's rules set the row aside, if they do. */
    LogEntry(LogReader log, Row row, @Nullable SetAside byRule, TraceBuilder trace) {
        this.log = log;
        this.row = row;
        this.trace = trace;
        seconds = new double[log.times.size()];
        Arrays.setAll(seconds, i -> log.times.get(i).seconds(row));
        stamp = log.stampOf(row);
        sent = log.sent.column().exists() ? log.sent.seconds(row) : Double.NaN;
        double code = DecimalMark.POINT.parse(get(Role.STATUS));
        status = code >= 100 && code < 1_000 ? (int) code : 0;
        String server = get(number(Role.COPIES) > 0 ? Role.FIRST_BACKEND : Role.BACKEND);
        String service = log.serversByService && !server.isEmpty() ? get(Role.SERVICE) : "";
        backend = service.isEmpty() ? server : service + "/" + server;
        outcome = outcome();
        setAside = log.isTrace ? check() : reasonToSetAside(byRule);
    }

    @Override
    public void run() {
        if (log.namesPart(get(Role.NAME_OF_PARTS))) {
            return;
        }
        double arrival = log.stampsStart ? stamp : stamp - (seconds[0] > 0 ? seconds[0] : 0);
        var copies =
                new TraceBuilder.Copies(get(Role.REQUEST_ID), backend, sent, serviceSeconds(), outcome.isCensored());
        if (!trace.add(
                stamp, arrival, setAside, copies, (request, time, index) -> toCopy(request, arrival, time, index))) {
            Column blamed = log.roles.has(Role.REQUEST_ID)
                    ? log.roles.get(Role.REQUEST_ID)
                    : log.times.get(0).column();
            throw log.survey.error(
                    blamed,
                    row,
                    "gives one request more than " + TraceBuilder.MAX_COPIES + " copies; check the columns");
        }
    }

    /** Whether a word is only the start of an outcome, as the last may be in a trace that is still being written. */
    static boolean isCutOff(String word) {
        return Arrays.stream(Outcome.values())
                .anyMatch(end -> end.label().startsWith(word) && !end.label().equals(word));
    }

    /** In tailcut's own log, the first copy was cancelled if a later one won. */
    private Outcome outcome() {
        return switch (log.column(Role.OUTCOME) < 0 ? "ok" : get(Role.OUTCOME).toLowerCase(Locale.ROOT)) {
            case "ok" -> number(Role.WINNER) > 1 ? Outcome.CANCELLED : Outcome.OK;
            case "cancelled", "canceled" -> Outcome.CANCELLED;
            case "timeout" -> Outcome.TIMEOUT;
            case "failed" -> Outcome.FAILED;
            case "streamed" -> Outcome.STREAMED;
            default ->
                throw log.survey.error(
                        log.roles.get(Role.OUTCOME),
                        row,
                        "is not an outcome; use ok, cancelled, timeout, failed or streamed");
        };
    }

    /** Fails for a trace's row that cannot be read. If it holds several copies, a missing one was not sent. */
    private @Nullable SetAside check() {
        if (log.column(Role.REQUEST_ID) >= 0 && get(Role.REQUEST_ID).isEmpty()) {
            throw log.survey.error(log.roles.get(Role.REQUEST_ID), row, "is empty; give every row its request");
        }
        log.clock.requireNumber(log.survey, row, stamp);
        if (!outcome.measuresService()) {
            return outcome == Outcome.FAILED ? SetAside.FAILED : SetAside.STREAMED;
        }
        for (int i = 0; i < seconds.length; i++) {
            Column column = log.times.get(i).column();
            if (seconds.length == 1 || !row.value(column.index()).isEmpty()) {
                log.times.get(i).requireNumber(log.survey, row, seconds[i]);
            }
            if (seconds[i] < 0 || seconds[i] > MAX_TRACE_SECONDS) {
                throw log.survey.error(column, row, "is not a possible service time; mend or remove the row");
            }
        }
        log.sent.requireNumber(log.survey, row, sent);
        return null;
    }

    private @Nullable SetAside reasonToSetAside(@Nullable SetAside byRule) {
        int time = log.times.get(0).column().index();
        double whole = seconds[0];
        if (status == 0 && !row.has(time)) {
            return SetAside.UNREADABLE;
        }
        if (status >= CLIENT_LEFT || (status == 0 && !get(Role.STATUS).isEmpty())) {
            return SetAside.FAILED;
        }
        if (byRule != null || status == 101) {
            return byRule != null ? byRule : SetAside.STREAMED;
        }
        // In tailcut's own log, a request has several copies and a reason for no extra one only if it was retried.
        if ((Double.isNaN(whole) && SEVERAL_TRIES.matcher(row.cell(time)).matches())
                || (number(Role.COPIES) > 1 && !get(Role.NOT_COPIED).isEmpty())) {
            return SetAside.RETRIED;
        }
        // A whole request takes some time even if the proxy answers it.
        int named = log.column(Role.BACKEND);
        boolean local = backend.isEmpty() && named >= 0 && (whole == 0 || (!log.timesTheBackend && row.has(named)));
        if (local || whole < 0 || (row.has(time) && row.value(time).isEmpty())) {
            return SetAside.NO_BACKEND;
        }
        return whole <= MAX_SECONDS ? null : SetAside.UNREADABLE;
    }

    /**
     * Of tailcut's own log only first copies are used, since only they show what a backend alone would have done: the
     * whole time of a hedged request is cut short by the hedge, and a winner's is the better of two.
     */
    private double[] serviceSeconds() {
        double[] times = new double[seconds.length];
        int count = 0;
        for (double time : seconds) {
            if (setAside == null && !Double.isNaN(time)) {
                times[count++] = Math.max(0, time - number(Role.UPLOAD) - number(Role.QUEUE));
            }
        }
        return count == times.length ? times : Arrays.copyOf(times, count);
    }

    /** A log's requests are the same only if they have one status too: a 304 is less work than a 200. */
    private RecordedCopy toCopy(long request, double arrival, double time, int backendIndex) {
        RequestLine line = line();
        boolean hasUrl = line != null && !line.target().isEmpty();
        String label = hasUrl ? "" : TextInput.name(get(Role.LABEL));
        String what =
                get(Role.SERVICE) + " " + (line == null ? "" : line.method() + line.host() + line.target()) + label;
        boolean known = hasUrl || !label.isEmpty() || log.oneUrl;
        double wait = number(Role.UPLOAD) + number(Role.QUEUE) + log.unit.toSeconds(number(Role.WAIT));
        return new RecordedCopy(
                log.isTrace ? request : known ? RecordedCopy.identityOf(what, status) : RecordedCopy.UNKNOWN,
                Double.isNaN(arrival) ? sent : arrival,
                Double.isNaN(sent) ? arrival + wait : sent,
                time,
                !outcome.isCensored(),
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
        return log.isTrace ? row.cell(log.column(role)) : row.value(log.column(role));
    }

    /** Returns 0 unless the field holds more. */
    private double number(Role role) {
        double value = log.column(role) < 0 ? 0 : log.clock.decimal().parse(get(role));
        return value > 0 ? value : 0;
    }
}
