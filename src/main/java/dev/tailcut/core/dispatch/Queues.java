package dev.tailcut.core.dispatch;

import static dev.tailcut.core.dispatch.QueueEntry.sooner;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Every queue in which a copy can wait, and the order in which they are served. */
final class Queues<T> {
    private final Backends backends;
    private final WaitingLines<T> lines;

    /** Retries, and spares that keep their place. They have their own queue, so joining it walks no fresh request. */
    private final WaitQueue<T> resumed = new WaitQueue<>();

    private final WaitQueue<T> idleOnly = new WaitQueue<>();
    private final List<WaitQueue<T>> atBackend = new ArrayList<>();

    Queues(Backends backends, WaitingLines<T> lines) {
        this.lines = lines;
        this.backends = backends;
        grow();
    }

    /** Gives every backend a queue. */
    void grow() {
        while (atBackend.size() < backends.count()) {
            atBackend.add(new WaitQueue<>());
        }
    }

    /** Puts the request in the shared queue that its next copy belongs in. */
    void await(Request<T> request) {
        if (request.entry == null) {
            request.entry = new QueueEntry<>(request, QueueEntry.ANY_BACKEND);
        }
        Plan plan = request.plan;
        WaitQueue<T> queue = plan == null
                ? Objects.requireNonNull(request.line).queue
                : plan.spares() == Spares.IDLE_ONLY && request.racing > 0 ? idleOnly : resumed;
        queue.join(request.entry);
    }

    void awaitAt(Request<T> request, int backend) {
        if (request.forks.isEmpty()) {
            request.forks = new ArrayList<>();
        }
        var entry = new QueueEntry<>(request, backend);
        request.forks.add(entry);
        atBackend.get(backend).join(entry);
        backends.enqueued(backend);
    }

    void remove(QueueEntry<T> entry) {
        entry.leave();
        if (entry.backend != QueueEntry.ANY_BACKEND) {
            entry.request.forks.remove(entry);
            backends.dequeued(entry.backend);
        }
    }

    void removeAll(Request<T> request) {
        if (request.entry != null) {
            request.entry.leave();
        }
        while (!request.forks.isEmpty()) {
            remove(request.forks.get(request.forks.size() - 1));
        }
    }

    /**
     * The waiting copy that is to get a free slot at the backend, if there is one, given the next of the first copies.
     */
    @Nullable
    QueueEntry<T> nextFor(int backend, @Nullable QueueEntry<T> first) {
        QueueEntry<T> next = sooner(sooner(resumed.firstFor(backend), first), headAt(backend));
        return next != null ? next : idleOnly.firstFor(backend);
    }

    /** The first request in line for the backend that has no copy yet, and is not known to be long. */
    @Nullable
    QueueEntry<T> firstOrdinaryFor(int backend) {
        return sooner(lines.firstOrdinary(), atBackend.get(backend).firstOrdinary());
    }

    @Nullable
    QueueEntry<T> headAt(int backend) {
        return atBackend.get(backend).head();
    }

    /** The waiting requests that have had a copy already. */
    List<QueueEntry<T>> resumed() {
        return entriesOf(resumed);
    }

    List<QueueEntry<T>> allAt(int backend) {
        return entriesOf(atBackend.get(backend));
    }

    private List<QueueEntry<T>> entriesOf(WaitQueue<T> queue) {
        var entries = new ArrayList<QueueEntry<T>>();
        for (QueueEntry<T> entry = queue.head(); entry != null; entry = entry.behind) {
            entries.add(entry);
        }
        return entries;
    }
}
