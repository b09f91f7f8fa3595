package dev.tailcut.files.logs;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Numbers;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.TraceBuilder;
import dev.tailcut.model.trace.TraceBuilder.Copies;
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
    private final double stamp;
    private final double arrival;
    private final int status;
    private final @Nullable SetAside setAside;
    private final Copies copies;

    /** {@code byRule} is the reason for which its tool's rules set the row aside, if they do. */
    LogEntry(LogReader log, Row row, @Nullable SetAside byRule) {
        this.log = log;
        this.row = row;
        double whole = log.isTrace ? 0 : log.times.get(0).seconds(row);
        stamp = log.stampOf(row);
        arrival = log.stampsStart ? stamp : stamp - (whole > 0 ? whole : 0);
        double code = DecimalMark.POINT.parse(get(Role.STATUS));
        status = code >= 100 && code < 1_000 ? (int) code : 0;
        String server = get(number(Role.COPIES) > 0 ? Role.FIRST_BACKEND : Role.BACKEND);
        String service = log.serversByService && !server.isEmpty() ? get(Role.SERVICE) : "";
        String backend = service.isEmpty() ? server : service + "/" + server;
        setAside = log.isTrace ? check(byRule) : reasonToSetAside(byRule, whole, backend);
        double[] seconds = setAside != null ? new double[0] : log.isTrace ? timesOfCopies() : firstCopy(whole);
        // In tailcut's own log, the first copy was cancelled if a later one won.
        boolean unfinished = number(Role.WINNER) > 1
                || !(get(Role.OUTCOME).isEmpty() || get(Role.OUTCOME).equalsIgnoreCase("ok"));
        double sent = setAside == null ? log.sent.require(row) : Double.NaN;
        copies = new Copies(get(Role.REQUEST_ID), backend, sent, seconds, unfinished);
    }

    @Override
    public void run() {
        boolean isPart = log.column(Role.NAME_OF_PARTS).exists() && log.namesPart(get(Role.NAME_OF_PARTS));
        if (!isPart && !log.trace.add(stamp, arrival, setAside, copies, this::toCopy)) {
            Column blamed = copies.request().isEmpty() ? log.times.get(0).column() : log.column(Role.REQUEST_ID);
            throw blamed.error(row, "gives one request over " + TraceBuilder.MAX_COPIES + " copies; check the columns");
        }
    }

    /** Whether a word is only the start of an outcome, as the last may be in a trace that is still being written. */
    static boolean isCutOff(String word) {
        return Arrays.stream(Outcome.values())
                .anyMatch(end -> end.label().startsWith(word) && !end.label().equals(word));
    }

    /** A trace's row must name its request and its outcome, if it has columns for them. */
    private @Nullable SetAside check(@Nullable SetAside byRule) {
        if (log.column(Role.REQUEST_ID).exists() && get(Role.REQUEST_ID).isEmpty()) {
            throw log.column(Role.REQUEST_ID).error(row, "is empty; give every row its request");
        }
        Column outcome = log.column(Role.OUTCOME);
        if (outcome.exists()
                && (byRule == SetAside.UNREADABLE || outcome.in(row).isEmpty())) {
            throw outcome.error(row, "is not an outcome; use ok, cancelled, timeout, failed or streamed");
        }
        return byRule;
    }

    /** If a row holds several copies, a missing value is a copy that was not sent. If it holds one, it is an error. */
    private double[] timesOfCopies() {
        double[] times = new double[log.times.size()];
        int sent = 0;
        for (TimeField field : log.times) {
            if (times.length == 1 || !Numbers.isMissing(field.column().in(row))) {
                double seconds = field.require(row);
                if (seconds < 0 || seconds > MAX_TRACE_SECONDS) {
                    throw field.column().error(row, "is not a possible service time; mend or remove the row");
                }
                times[sent++] = seconds;
            }
        }
        return Arrays.copyOf(times, sent);
    }

    private @Nullable SetAside reasonToSetAside(@Nullable SetAside byRule, double whole, String backend) {
        int time = log.times.get(0).column().index();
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
        int named = log.column(Role.BACKEND).index();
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
    private double[] firstCopy(double whole) {
        return new double[] {Math.max(0, whole - number(Role.UPLOAD) - number(Role.QUEUE))};
    }

    /** A log's requests are the same only if they have one status too: a 304 is less work than a 200. */
    private RecordedCopy toCopy(long request, double time, int backendIndex) {
        RequestLine line = line();
        boolean hasUrl = line != null && !line.target().isEmpty();
        String label = hasUrl ? "" : TextInput.name(get(Role.LABEL));
        String what =
                get(Role.SERVICE) + " " + (line == null ? "" : line.method() + line.host() + line.target()) + label;
        boolean known = hasUrl || !label.isEmpty() || log.oneUrl;
        double wait = number(Role.UPLOAD) + number(Role.QUEUE) + log.unit.toSeconds(number(Role.WAIT));
        return new RecordedCopy(
                log.isTrace ? request : known ? RecordedCopy.identityOf(what, status) : RecordedCopy.UNKNOWN,
                Double.isNaN(arrival) ? copies.sent() : arrival,
                Double.isNaN(copies.sent()) ? arrival + wait : copies.sent(),
                time,
                !copies.lowerBounds(),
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
        return log.isTrace
                ? log.column(role).in(row)
                : row.value(log.column(role).index());
    }

    /** Returns 0 unless the field holds more. */
    private double number(Role role) {
        double value = log.column(role).exists() ? log.clock.decimal().parse(get(role)) : 0;
        return value > 0 ? value : 0;
    }
}
