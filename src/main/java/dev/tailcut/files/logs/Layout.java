package dev.tailcut.files.logs;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Numbers;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which field of one log has which role. It turns the log's lines into {@link Entry entries}. */
final class Layout {
    private static final String K6_DURATION = "http_req_duration";
    /** Words for a failed request, among them those of tailcut's own results that have no status of 500 or more. */
    private static final Set<String> FAILURES = Set.of(
            "false",
            "fail",
            "failed",
            "failure",
            "error",
            "ko",
            "timeout",
            "cancelled",
            "cut_short",
            "no_route",
            "bad_request",
            "client_left",
            "backend_error");
    /** nginx's status for a client that left. */
    private static final int CLIENT_LEFT = 499;

    /** One line. A field that the log or the line lacks reads as empty, 0 or NaN. */
    final class Entry {
        private final Map<String, String> fields;
        private final double seconds;
        private final double stamp;
        private final int status;
        private final String backend;
        private final @Nullable FirstCopy first;
        private final @Nullable SetAside setAside;

        private Entry(Map<String, String> fields) {
            this.fields = fields;
            String value = fields.get(time.name());
            seconds = value == null ? Double.NaN : time.seconds(value);
            stamp = stampOf(fields);
            double code = DecimalMark.POINT.parse(get(Role.STATUS));
            status = code >= 100 && code < 1_000 ? (int) code : 0;
            first = ownLog ? FirstCopy.in(fields, time.decimal()) : null;
            backend = first == null ? get(Role.BACKEND) : first.backend();
            setAside = reasonToSetAside();
        }

        /** Whether it is one of the other figures that k6 writes for each request. */
        boolean isNoRequest() {
            return roles.containsKey(Role.METRIC)
                    && !fields.isEmpty()
                    && !(get(Role.METRIC).equals(K6_DURATION) && fields.containsKey(time.name()));
        }

        /** Returns why the line gives no service time, or null if it gives one. */
        @Nullable
        SetAside setAside() {
            return setAside;
        }

        private @Nullable SetAside reasonToSetAside() {
            if (!fields.containsKey(time.name()) && status == 0) {
                return SetAside.UNREADABLE;
            }
            if (status >= CLIENT_LEFT
                    || (status == 0 && !get(Role.STATUS).isEmpty())
                    || FAILURES.contains(get(Role.RESULT).toLowerCase(Locale.ROOT))) {
                return SetAside.FAILED;
            }
            if (get(Role.CACHE).equalsIgnoreCase("hit")) {
                return SetAside.CACHED;
            }
            if (status == 101) {
                return SetAside.STREAMED;
            }
            if (seconds == TimeField.SEVERAL
                    || DecimalMark.POINT.parse(get(Role.RETRIES)) > 0
                    || (first != null && first.retried())) {
                return SetAside.RETRIED;
            }
            if (seconds == TimeField.NONE || (seconds == 0 && roles.containsKey(Role.BACKEND) && backend.isEmpty())) {
                return SetAside.NO_BACKEND;
            }
            return Double.isNaN(seconds) ? SetAside.UNREADABLE : null;
        }

        double seconds() {
            return first == null ? seconds : Math.max(0, seconds - first.waitSeconds());
        }

        /** Whether its time is only a lower bound, because a later copy won. */
        boolean isOvertaken() {
            return first != null && first.overtaken();
        }

        /** The line's timestamp, as it was written. */
        double stamp() {
            return stamp;
        }

        double arrival() {
            return stampsStart ? stamp : stamp - (seconds > 0 ? seconds : 0);
        }

        String backend() {
            return backend;
        }

        /** Requests are the same if they have one method, host, target and status: a 304 is less work than a 200. */
        RecordedCopy toCopy(int backendIndex) {
            RequestLine line = line();
            String label = line == null ? TextInput.printable(get(Role.LABEL)) : "";
            String what = line == null ? label : line.method() + line.host() + line.target();
            long identity = what.isEmpty() && !oneTarget
                    ? RecordedCopy.UNKNOWN
                    : RecordedCopy.identityOf(get(Role.SERVICE) + " " + what, status);
            double wait = first != null
                    ? first.waitSeconds()
                    : roles.containsKey(Role.WAIT) ? time.seconds(get(Role.WAIT)) : 0;
            return new RecordedCopy(
                    identity,
                    arrival(),
                    arrival() + (wait > 0 ? wait : 0),
                    seconds(),
                    !isOvertaken(),
                    backendIndex,
                    status,
                    line == null ? null : line.shortened(),
                    label,
                    TextInput.printable(get(Role.SERVICE)));
        }

        private @Nullable RequestLine line() {
            String target = get(Role.TARGET);
            String method = get(Role.METHOD).toUpperCase(Locale.ROOT);
            String host = get(Role.HOST);
            int space = target.indexOf(' ');
            if (space > 0 && !target.startsWith("/") && !target.startsWith("http")) {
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
            }
            String query = get(Role.QUERY);
            if (target.isEmpty() && method.isEmpty()) {
                return null;
            }
            if (!query.isEmpty() && target.indexOf('?') < 0) {
                target += query.startsWith("?") ? query : "?" + query;
            }
            return new RequestLine(method.isEmpty() ? "GET" : method, host, target);
        }

        private String get(Role role) {
            String name = roles.get(role);
            String value = name == null ? null : fields.get(name);
            return value == null || Numbers.isMissing(value) ? "" : value;
        }
    }

    private final LogFormat format;
    private final TimeField time;
    private final Map<Role, String> roles = new EnumMap<>(Role.class);
    private final Set<String> wanted = new HashSet<>();
    private final boolean stampsStart;
    private final boolean oneTarget;
    /** Whether it is tailcut's own log, read for its usual field, so that lines may tell of their first copies. */
    private final boolean ownLog;

    private final boolean timesTheBackend;
    private final @Nullable String stampField;
    /** The unit of a clock that counts from the start of a run, or null if the log has dates. */
    private final @Nullable Unit offsetUnit;
    /** Most lines of a busy log have the timestamp of the one before. A thread may safely see an older value. */
    private ParsedStamp lastStamp = new ParsedStamp("", Double.NaN);

    private record ParsedStamp(String text, double seconds) {}

    Layout(InputFile file, LogFormat format, List<String> opening, TraceOptions options) {
        this.format = format;
        var survey = new Survey(LogFormat.survey(format.syntax(), opening));
        if (survey.names().isEmpty()) {
            throw file.error("none of its first lines fits " + format.name() + "; copy the format from the server's"
                    + " configuration, or drop --log-format");
        }
        time = TimeField.find(file, format, survey, options);
        for (Role role : Role.values()) {
            survey.field(role).ifPresent(name -> roles.put(role, name));
        }
        roles.keySet().removeAll(List.of(Role.BACKEND_TIME, Role.WHOLE_TIME));
        roles.remove(Role.SERVICE, roles.get(Role.BACKEND));
        if (!format.name().startsWith("k6")) {
            roles.remove(Role.METRIC);
        }
        // hey asks for one URL, and so logs none.
        oneTarget = format.name().startsWith(LogFormat.HEY);
        ownLog = format.name().startsWith(LogFormat.TAILCUT) && time.name().equalsIgnoreCase("seconds");
        if (ownLog) {
            FirstCopy.FIELDS.forEach(this::want);
        }
        timesTheBackend = Role.BACKEND_TIME.rank(time.name()) >= 0
                || (ownLog && survey.names().contains(FirstCopy.COPIES));
        String dated = roles.getOrDefault(Role.START, roles.get(Role.STAMP));
        stampField = dated != null ? dated : offsetField(survey).orElse(null);
        offsetUnit = dated != null || stampField == null
                ? null
                : new ColumnName(stampField).unit().orElse(Unit.S);
        stampsStart = format.stampsStart() || roles.containsKey(Role.START) || offsetUnit != null;
        Stream.concat(roles.values().stream(), Stream.of(time.name(), stampField))
                .filter(Objects::nonNull)
                .forEach(this::want);
    }

    /** Returns an entry for each line but the headings. Several threads may call it at once. */
    List<Entry> read(List<String> lines) {
        var entries = new ArrayList<Entry>(lines.size());
        for (String line : lines) {
            if (!format.syntax().isHeading(line)) {
                entries.add(new Entry(format.syntax().split(line, wanted::contains)));
            }
        }
        return entries;
    }

    boolean stampsStart() {
        return stampsStart;
    }

    Reading reading(long rows, Map<SetAside, Long> setAside) {
        return new Reading(
                format.name(),
                format.describe(time.name()),
                time.unit().symbol(),
                rows,
                setAside,
                Stream.ofNullable(format.guess()).toList(),
                gaps());
    }

    private Map<Gap, String> gaps() {
        var gaps = new EnumMap<Gap, String>(Gap.class);
        String target = roles.get(Role.TARGET);
        if (!oneTarget && (target == null || Role.LABEL.rank(target) > Role.LABEL.rank("request"))) {
            gaps.put(
                    target != null || roles.containsKey(Role.LABEL) ? Gap.ONLY_LABELS : Gap.NO_URL,
                    "add the URL to the log");
        }
        if (!roles.containsKey(Role.METHOD) && (target == null || !target.startsWith("request"))) {
            gaps.put(Gap.NO_METHOD, "add the method to the log");
        }
        if (!roles.containsKey(Role.SERVICE)) {
            gaps.put(Gap.NO_SERVICE, "add the service's name to the log");
        }
        if (!roles.containsKey(Role.BACKEND)) {
            gaps.put(Gap.NO_BACKENDS, "add the backend's address to the log");
        }
        if (format.guess() != null) {
            gaps.put(Gap.GUESSED_UNIT, "give the unit with --unit");
        }
        if (!timesTheBackend) {
            gaps.put(Gap.WHOLE_TIME, "add the backend's time to the log");
        }
        return gaps;
    }

    /** Whether the times are those that a backend took, without the client's share. */
    boolean timesTheBackend() {
        return timesTheBackend;
    }

    private Optional<String> offsetField(Survey survey) {
        return survey.names().stream()
                .filter(name -> {
                    var column = new ColumnName(name);
                    return column.is(List.of("offset", "start", "start time", "timestamp", "arrival"))
                            && (oneTarget || column.unit().isPresent());
                })
                .findFirst();
    }

    private double stampOf(Map<String, String> fields) {
        String stamp = stampField == null ? null : fields.get(stampField);
        if (stamp == null) {
            return Double.NaN;
        }
        if (offsetUnit != null) {
            return offsetUnit.toSeconds(time.decimal().parse(stamp));
        }
        String day = roles.containsKey(Role.DAY) && stamp.indexOf(':') == 2 ? fields.get(roles.get(Role.DAY)) : null;
        String text = day == null ? stamp : day + " " + stamp;
        ParsedStamp parsed = lastStamp;
        if (!parsed.text().equals(text)) {
            parsed = new ParsedStamp(text, Timestamps.seconds(text));
            lastStamp = parsed;
        }
        return parsed.seconds();
    }

    /** A nested field is reached only if each object above it is wanted too. */
    private void want(String name) {
        wanted.add(name);
        for (int dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
            wanted.add(name.substring(0, dot + 1));
        }
    }
}
