package dev.tailcut.live.proxy.safety;

import static java.util.concurrent.TimeUnit.MINUTES;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.proxy.backend.Backend;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Weighs disagreements, and keeps and logs what is found. Only requests that are in some dispute take its lock. */
final class Findings {
    /** Twice the most kinds. A finding beyond these is acted on, but neither shown nor logged. */
    private static final int MAX_FINDINGS = 2 * Kind.MAX;

    /** A backend is named for this long after it last disagreed. It is longer than an alert takes to fire. */
    private static final long BLAME_NANOS = MINUTES.toNanos(5);

    /** The subject is an {@link AnswerHistory}, or a {@link Backend}. */
    private record Source(Object subject, boolean forbids) {}

    private record Entry(Finding finding, Kind kind, String difference, long untilNanos) {}

    private final Map<Source, Entry> entries = new LinkedHashMap<>();
    private final Consumer<String> log;

    Findings(Consumer<String> log) {
        this.log = log;
    }

    synchronized List<Finding> current(long nowNanos) {
        entries.values()
                .removeIf(entry -> nowNanos >= entry.untilNanos()
                        || (entry.finding().backend() != null
                                && entry.finding().backend().isRemoved()));
        var distinct = new ArrayList<Finding>();
        for (Entry entry : entries.values()) {
            if (distinct.stream().noneMatch(entry.finding()::isLike)) {
                distinct.add(entry.finding());
            }
        }
        return distinct;
    }

    /** {@code copied} is whether the requests are copied whatever is found. */
    synchronized void disagreed(
            AnswerHistory history, Kind ofRequest, Disagreement disagreement, boolean copied, long nowNanos) {
        Dispute dispute = Objects.requireNonNullElseGet(history.dispute, Dispute::new);
        history.dispute = dispute;
        if (!dispute.add(disagreement, history.everAgreed)) {
            return;
        }
        // One shape may span several kinds. Its finding keeps the first real name, or each change would be logged.
        Entry before = entries.get(new Source(history, false));
        Kind kind = before == null || before.kind().equals(Kind.OTHER) ? ofRequest : before.kind();
        String difference = disagreement.difference();
        Backend culprit = dispute.culprit();
        if (culprit == null) {
            history.disputedUntilNanos = dispute.pauseFrom(nowNanos);
        }
        put(
                new Source(history, false),
                culprit == null
                        ? new Entry(
                                Finding.copiesDisagree(kind, difference, copied),
                                kind,
                                difference,
                                history.disputedUntilNanos)
                        : new Entry(
                                Finding.backendDisagrees(kind, difference, culprit),
                                kind,
                                difference,
                                nowNanos + BLAME_NANOS),
                nowNanos);
    }

    synchronized void agreed(AnswerHistory history) {
        Dispute dispute = history.dispute;
        if (dispute != null && dispute.addAgreement()) {
            history.dispute = null;
            history.disputedUntilNanos = Long.MIN_VALUE;
            entries.remove(new Source(history, false));
        }
    }

    /** Names the kind in a finding that was made before its requests had one. */
    synchronized void rename(AnswerHistory history, Kind kind, long nowNanos) {
        var source = new Source(history, false);
        Entry entry = entries.get(source);
        if (entry != null && entry.kind().equals(Kind.OTHER)) {
            put(
                    source,
                    new Entry(
                            Finding.copiesDisagree(kind, entry.difference(), false),
                            kind,
                            entry.difference(),
                            entry.untilNanos()),
                    nowNanos);
        }
    }

    /** Takes a change in whether backends forbid copies of a kind. */
    synchronized void banChanged(AnswerHistory history, long nowNanos) {
        var source = new Source(history, true);
        if (history.isForbidden()) {
            put(source, new Entry(Finding.backendForbids(history.kind), history.kind, "", Long.MAX_VALUE), nowNanos);
        } else {
            entries.remove(source);
        }
    }

    /**
     * Takes an answer of a backend that is far quicker than its peers. The finding keeps the kind that showed it first.
     */
    synchronized void tooQuick(Backend backend, Kind kind, long nowNanos) {
        var source = new Source(backend, false);
        Entry before = entries.get(source);
        Finding finding = before == null ? Finding.backendTooQuick(kind, backend) : before.finding();
        put(source, new Entry(finding, kind, "", nowNanos + BLAME_NANOS), nowNanos);
    }

    /** Drops what was found of a kind that has lost its number. */
    synchronized void forget(AnswerHistory history) {
        entries.keySet().removeIf(source -> source.subject().equals(history));
    }

    private void put(Source source, Entry entry, long nowNanos) {
        Entry before = entries.get(source);
        boolean known = (before != null
                        && nowNanos < before.untilNanos()
                        && before.finding().isLike(entry.finding()))
                || current(nowNanos).stream().anyMatch(entry.finding()::isLike);
        if (entries.size() < MAX_FINDINGS || entries.containsKey(source)) {
            entries.put(source, entry);
            if (!known) {
                log.accept(entry.finding().reason());
            }
        }
    }
}
