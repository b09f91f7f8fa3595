package dev.tailcut.model.trace;

import dev.tailcut.model.trace.Reading.SetAside;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gathers the rows of several logs, or of several traces, into one {@link Trace}, in bounded memory. */
public final class TraceBuilder {
    /** The most that one request may have. */
    public static final int MAX_COPIES = Long.SIZE;

    /** A log's sample has at least half as many requests, which puts 700 beyond p99. */
    private static final int MAX_LOG_REQUESTS = 140_000;
    /** A trace needs more, since only some of its requests may have pairs. */
    private static final int MAX_TRACE_REQUESTS = 500_000;
    /** Past this share of a log's lines, those that cannot be read or that failed are worth a warning. */
    private static final double NOTABLE_SHARE = 0.1;
    /** A few times a second, at the speed of reading. */
    private static final int PROGRESS_ROWS = 100_000;
    /** Each part of a trace may start its clock again, so the parts are set a year apart, where they cannot overlap. */
    private static final double PART_SECONDS = 365 * 86_400;

    /**
     * The copies in one row. They have no times if the row is set aside.
     *
     * @param request its id, or empty if each row is a request of its own
     * @param sent when they were sent, or NaN
     */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    public record Copies(String request, String backend, double sent, double[] seconds, boolean lowerBounds) {}

    /** Makes one of a row's copies. It is called only for those that are kept. */
    public interface Copier {
        RecordedCopy copy(long request, double seconds, int backend);
    }

    private final LongConsumer onRows;
    private final List<Reading> files = new ArrayList<>();
    private final Set<String> notes = new LinkedHashSet<>();
    private final Map<SetAside, Long> setAside = new EnumMap<>(SetAside.class);
    private final HistorySample history = new HistorySample();
    private final RequestSample requests = new RequestSample();
    private final Clock clock = new Clock();
    private boolean ofTraces;
    private long rows;
    private long lowerBounds;
    private int part;
    private long rowsBeforePart;

    /** The number of rows so far is regularly passed to {@code onRows}. */
    public TraceBuilder(LongConsumer onRows) {
        this.onRows = onRows;
    }

    /** Begins a file. Returns false if it is a log after traces, or a trace after logs. */
    public boolean startFile(boolean isTrace) {
        ofTraces = files.isEmpty() ? isTrace : ofTraces;
        startPart();
        return ofTraces == isTrace;
    }

    /** Begins one of the traces that were joined into a file. Each numbers its requests afresh. */
    public void startPart() {
        part += ofTraces && rows > rowsBeforePart ? 1 : 0;
        rowsBeforePart = rows;
    }

    /**
     * Says how a file was understood from its opening, with no counts. Its gaps must include {@link Gap#NO_BACKENDS}
     * and {@link Gap#NO_TIMESTAMPS}, which are dropped if the rows turn out to fill them.
     */
    public void describeFile(Reading file) {
        files.add(file);
    }

    public void note(String note) {
        notes.add(note);
    }

    /**
     * Adds a row. Returns false if that gives its request more than {@link #MAX_COPIES}.
     *
     * @param reason why it gives no time, or null if it gives any
     */
    public boolean add(double stamp, double arrival, @Nullable SetAside reason, Copies copies, Copier copier) {
        if (++rows % PROGRESS_ROWS == 0) {
            onRows.accept(rows);
        }
        long id = copies.request.isEmpty() ? rows : RecordedCopy.identityOf(copies.request, part);
        double shift = part * PART_SECONDS;
        if (reason != SetAside.UNREADABLE) {
            clock.add(stamp + shift, copies.request.isEmpty() || requests.isNew(id) ? arrival + shift : Double.NaN);
        }
        if (reason != null) {
            setAside.merge(reason, 1L, Long::sum);
            // A trace's rate is counted from its requests, and so needs those that have no times too.
            if (!ofTraces) {
                return true;
            }
        }
        int backend = history.backend(copies.backend);
        for (double time : copies.seconds) {
            history.offer(arrival + shift, () -> copier.copy(id, time, backend).later(shift));
        }
        lowerBounds += copies.lowerBounds ? 1 : 0;
        return requests.add(id, copies, ofTraces ? MAX_TRACE_REQUESTS : MAX_LOG_REQUESTS);
    }

    /** Returns nothing if no file was described. */
    public Optional<Trace> build(String name) {
        if (files.isEmpty()) {
            return Optional.empty();
        }
        double rate = clock.rate(ofTraces ? requests.count() : clock.stamps());
        History copies = ofTraces ? history.toHistory(true) : clock.refine(history.toHistory(false));
        var gaps = new EnumMap<Gap, String>(Gap.class);
        files.forEach(file -> gaps.putAll(file.gaps()));
        if (!copies.backends().isEmpty()) {
            gaps.remove(Gap.NO_BACKENDS);
        }
        String addTimestamps = gaps.remove(Gap.NO_TIMESTAMPS);
        if (Double.isNaN(rate)) {
            gaps.put(clock.isStopped() ? Gap.ONE_TIMESTAMP : Gap.NO_TIMESTAMPS, addTimestamps);
        }
        var warnings = new LinkedHashSet<String>();
        files.forEach(file -> warnings.addAll(file.warnings()));
        if (!ofTraces) {
            remarkOnLogs(gaps, warnings);
        } else if (!setAside.isEmpty()) {
            notes.add(
                    setAside.values().stream().reduce(0L, Long::sum) + " copies that failed or streamed were left out");
        }
        requests.note().ifPresent(notes::add);
        if (clock.stretches().size() > part + 1) {
            notes.add("gaps of over an hour between requests were left out of the rate");
        }
        var reading = new Reading(
                joined(Reading::format),
                joined(Reading::field),
                joined(Reading::unit),
                rows,
                setAside,
                List.copyOf(warnings),
                gaps);
        return Optional.of(new Trace(
                name,
                requests.durations(),
                requests.startedTogether(),
                clock.firstArrivals(!ofTraces),
                rate,
                reading,
                clock.isStopped() ? copies.withoutInstants() : copies,
                List.copyOf(notes)));
    }

    private void remarkOnLogs(Map<Gap, String> gaps, Set<String> warnings) {
        if (gaps.containsKey(Gap.WHOLE_TIME)) {
            notes.add("the times are of whole requests, so they include any wait in a queue or for a slow client");
        }
        if (setAside.getOrDefault(SetAside.UNREADABLE, 0L) > NOTABLE_SHARE * rows) {
            warnings.add("many lines could not be read; if they are requests, the log changes its format");
        }
        if (setAside.getOrDefault(SetAside.FAILED, 0L) > NOTABLE_SHARE * rows) {
            warnings.add("many requests failed, and the figures leave them out; if they timed out, the tail is longer");
        }
        if (lowerBounds > 0) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "a later copy won %,d requests, so tailcut is helping already; what one copy would have taken"
                            + " is estimated, and may be too low; serve --trace records it",
                    lowerBounds));
        }
    }

    private String joined(Function<Reading, String> text) {
        return files.stream().map(text).distinct().collect(Collectors.joining(" and "));
    }
}
