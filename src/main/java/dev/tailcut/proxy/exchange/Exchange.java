package dev.tailcut.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.dispatch.Copy;
import dev.tailcut.dispatch.Request;
import dev.tailcut.kinds.Behaviour;
import dev.tailcut.kinds.Kind;
import dev.tailcut.kinds.RequestLine;
import dev.tailcut.proxy.api.Limit;
import dev.tailcut.proxy.api.ListenerSettings;
import dev.tailcut.proxy.api.PoolSettings;
import dev.tailcut.proxy.api.Refusal;
import dev.tailcut.proxy.api.Result;
import dev.tailcut.proxy.backend.Backend;
import dev.tailcut.routing.RequestShape;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpContent;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One request from its head to its last copy, on one event loop.
 *
 * <p>It gathers the body, submits the request, and is then <em>decided</em> once: by a winner, by the failure of every
 * copy, by its deadline or by its client's leaving. It <em>retires</em> when no copy holds a slot. Either can come well
 * before the other: losers outlast the answer, and a stream outlasts its slot.
 */
public final class Exchange {
    /**
     * How long a body that cannot be replicated is awaited before it is streamed. Most bodies come within it, so they
     * are checked whole before a backend sees them and hold no slot meanwhile.
     */
    private static final long BODY_WAIT_MILLIS = 50;

    /** With four checks in each stall-timeout, a frozen backend is noticed at most a quarter late. */
    private static final int CHECKS_PER_STALL_TIMEOUT = 4;

    private final LoopContext loopContext;
    private final Pool pool;

    // As they were when the request began. Its copies read these, never the current ones.
    private final PoolSettings poolSettings;
    private final ListenerSettings listenerSettings;

    private final Client client;
    private final Reply reply;

    private final Upload upload;
    private final Affinity affinity;
    private final long number;
    private final RequestLine line;
    private final int shape;
    private final long arrivalNanos;
    private final long timeoutNanos;

    /** The copies that have started, in the order of their numbers. */
    private final List<Attempt> attempts = new ArrayList<>(2);

    private @Nullable Request<Exchange> request;
    private @Nullable Future<?> deadlineTimer;

    /** Times the wait for the body and then, once the request is submitted, the wait for its hedge. */
    private @Nullable Future<?> stepTimer;

    private long deadlineNanos;
    private long submittedNanos;
    private long progressNanos;
    private long latencyNanos = RequestTiming.NO_LATENCY;
    private boolean mayResend;
    private boolean replicable;
    private boolean waitsByDesign;
    private boolean decided;
    private boolean withdrawn;

    Exchange(
            LoopContext loopContext,
            Pool pool,
            Client client,
            Upload upload,
            Reply reply,
            Affinity affinity,
            long number,
            RequestLine line,
            Duration timeout) {
        this.loopContext = loopContext;
        this.pool = pool;
        this.client = client;
        this.upload = upload;
        this.reply = reply;
        this.affinity = affinity;
        this.number = number;
        this.line = line;
        shape = RequestShape.of(line.method(), line.target());
        poolSettings = pool.settings();
        listenerSettings = upload.settings();
        arrivalNanos = pool.nowNanos();
        progressNanos = arrivalNanos;
        timeoutNanos = timeout.toNanos();
        deadlineNanos = arrivalNanos + timeoutNanos;
        awaitCheck(arrivalNanos);
    }

    EventLoop loop() {
        return loopContext.loop();
    }

    public Reply reply() {
        return reply;
    }

    PoolSettings poolSettings() {
        return poolSettings;
    }

    ListenerSettings listenerSettings() {
        return listenerSettings;
    }

    Affinity affinity() {
        return affinity;
    }

    /** Whether it is safe to send twice. It may still be tied to one backend. */
    boolean mayResend() {
        return mayResend;
    }

    /** Whether it is a long poll, an export or the like, whose time says nothing of its backend. */
    boolean waitsByDesign() {
        return waitsByDesign;
    }

    /** Its {@code RequestShape}. */
    int shape() {
        return shape;
    }

    Kind kind() {
        return reply.kind();
    }

    boolean isDecided() {
        return decided;
    }

    // From the client.

    public boolean acceptsBody() {
        return upload.acceptsMore();
    }

    /** Takes over the part's reference. */
    public void onBody(HttpContent part) {
        if (part.decoderResult().isFailure()) {
            part.release();
            giveUp(Refusal.MALFORMED_BODY, Outcome.CANCELLED);
            return;
        }
        if (!upload.add(part)) {
            giveUp(Refusal.NO_MEMORY, Outcome.CANCELLED);
        } else if (upload.isStreamed()) {
            // An upload that is moving is not late, however long it is.
            noteProgress();
            deadlineNanos = progressNanos + timeoutNanos;
        } else if (request == null && (upload.isWhole() || !upload.acceptsMore())) {
            submit();
        }
    }

    /** Is called when the client has sent all that it has for now. */
    public void flushBody() {
        upload.flush();
        if (request == null && !decided && stepTimer == null && !upload.couldBeReplicated()) {
            stepTimer = loop().schedule(this::submit, BODY_WAIT_MILLIS, MILLISECONDS);
        }
    }

    public void onClientWritabilityChanged() {
        attempts.forEach(Attempt::updateReading);
    }

    /** Abandons the request. A copy that was sent whole runs on and keeps its slot, unless the scheduler cancels it. */
    public void onClientLeft() {
        reply.abandon();
        withdraw();
        decide();
        abortWhere(
                attempt -> attempt.isUnsent() || attempt.isRelaying() || !attempt.holdsSlot() || !upload.isWhole(),
                Outcome.CANCELLED);
    }

    // From the scheduler.

    /** Runs a decision of the scheduler on this exchange's loop. It is the only method that another thread may call. */
    void post(Runnable decision) {
        loopContext.mailbox().post(decision);
    }

    void startCopy(Copy<Exchange> copy, Backend backend) {
        // A request that waits by design may have passed the queue, and so says nothing of its pace.
        if (attempts.isEmpty() && !waitsByDesign) {
            pool.admission().started(copy.request().queuedOnArrival(), submittedNanos, pool.nowNanos());
        }
        var attempt = new Attempt(this, loopContext, pool, upload, copy, backend);
        attempts.add(attempt);
        if (withdrawn) {
            attempt.abort(Outcome.CANCELLED);
        } else {
            attempt.start();
        }
    }

    void cancelCopy(Copy<Exchange> copy) {
        attempts.get(copy.number() - 1).abort(Outcome.CANCELLED);
    }

    void scheduleHedge(Request<Exchange> hedged, double delaySeconds) {
        if (!decided) {
            stepTimer = loop().schedule(() -> pool.hedgeDue(hedged), (long) (delaySeconds * 1e9), NANOSECONDS);
        }
    }

    void exhausted() {
        if (!decided && !relayHeldError()) {
            giveUp(Refusal.NO_RESPONSE, Outcome.CANCELLED);
        }
    }

    void retire() {
        cancel(deadlineTimer);
        upload.release();
        loopContext.remove(this);
        if (!attempts.isEmpty() || latencyNanos != RequestTiming.NO_LATENCY) {
            var copies = new ArrayList<CopyTiming>(attempts.size());
            attempts.forEach(attempt -> copies.add(attempt.timing()));
            var timing = new RequestTiming(number, arrivalNanos, latencyNanos, replicable, kind().number(), copies);
            pool.observer().requestTimed(timing);
            if (!copies.isEmpty() && pool.kinds().wantsSampleOf(kind())) {
                pool.kinds().offer(timing.toSample(line, Behaviour.ofStatus(reply.status())));
            }
        }
    }

    // From the attempts.

    /** Ends the race, and with it the need for any error that was held back. */
    void decide() {
        decided = true;
        cancel(stepTimer);
        for (Attempt attempt : attempts) {
            if (attempt.holdsError()) {
                attempt.discardHeld();
            }
        }
    }

    /**
     * Records how the relayed response ended.
     *
     * @param timed whether the time taken counts as a latency, which that of a stream or an error does not
     */
    void relayEnded(Result result, boolean timed) {
        if (timed) {
            latencyNanos = pool.nowNanos() - arrivalNanos;
        }
        reply.report(result);
    }

    /** A copy is overdue, and its backend has answered something that was sent later. */
    void foundWaiting() {
        pool.longWaits().waited(shape);
        waitsByDesign |= pool.longWaits().habitOf(shape) == LongWaits.Habit.WAITS;
    }

    void noteProgress() {
        progressNanos = pool.nowNanos();
    }

    /** The time since a byte of the request's or the response's body last moved. */
    long nanosSinceProgress() {
        return pool.nowNanos() - progressNanos;
    }

    void onBackendWritabilityChanged() {
        if (!upload.isWhole() && !reply.hasEnded()) {
            client.updateReading();
        }
    }

    /** Stops every copy. Those still running are recorded with the outcome. */
    void abort(Outcome outcome) {
        withdraw();
        decide();
        abortWhere(attempt -> true, outcome);
    }

    private void submit() {
        cancel(stepTimer);
        mayResend = upload.isWhole() && upload.couldBeReplicated();
        replicable = mayResend && !affinity.forbidsCopies();
        if (upload.isTooLargeForCopies()) {
            pool.observer().limitHit(Limit.MAX_REPLAY_SIZE);
        }
        LongWaits.Habit habit = pool.longWaits().habitOf(shape);
        waitsByDesign = habit == LongWaits.Habit.LONG || habit == LongWaits.Habit.WAITS;
        boolean copied = habit == LongWaits.Habit.ORDINARY
                || (habit == LongWaits.Habit.UNKNOWN && poolSettings.copying().unwatchedToo());
        Request<Exchange> submitted = habit == LongWaits.Habit.WAITS
                ? Request.parked(this)
                : copied ? new Request<>(this, replicable) : Request.uncopied(this, replicable);
        Backend pinned = affinity.backendIn(pool);
        if (pinned != null) {
            submitted.pinnedTo(pinned.number());
        }
        submittedNanos = pool.nowNanos();
        Refusal refusal = pool.submit(submitted.ofKind(kind().number()));
        if (refusal == null) {
            request = submitted;
        } else {
            giveUp(refusal, Outcome.CANCELLED);
        }
    }

    /** Sets the one timer that serves the deadline, queue-timeout and the stall check. Few requests see it fire. */
    private void awaitCheck(long nowNanos) {
        long wait = Math.min(
                deadlineNanos - nowNanos, poolSettings.checks().stallTimeout().toNanos() / CHECKS_PER_STALL_TIMEOUT);
        if (attempts.isEmpty()) {
            wait = Math.min(
                    wait,
                    poolSettings.queueing().timeout().toNanos() - (request == null ? 0 : nowNanos - submittedNanos));
        }
        deadlineTimer = loop().schedule(this::check, wait, NANOSECONDS);
    }

    private void check() {
        long now = pool.nowNanos();
        if (now >= deadlineNanos) {
            expire();
        } else if (request != null
                && attempts.isEmpty()
                && now - submittedNanos >= poolSettings.queueing().timeout().toNanos()) {
            giveUp(Refusal.QUEUED_TOO_LONG, Outcome.CANCELLED);
        } else {
            attempts.forEach(attempt -> attempt.checkWait(now));
            awaitCheck(now);
        }
    }

    /**
     * Acts on the deadline. It also ends losers that have not answered, so that a frozen backend holds no slot for
     * ever.
     */
    private void expire() {
        withdraw();
        if (decided || relayHeldError()) {
            abortWhere(Attempt::lacksHead, Outcome.TIMEOUT);
        } else if (!upload.isWhole() && upload.acceptsMore() && (request == null || upload.isStreamed())) {
            giveUp(Refusal.SLOW_BODY, Outcome.STREAMED);
        } else {
            latencyNanos = waitsByDesign ? RequestTiming.NO_LATENCY : pool.nowNanos() - arrivalNanos;
            giveUp(Refusal.TIMEOUT, Outcome.TIMEOUT);
        }
    }

    private boolean relayHeldError() {
        Attempt chosen = null;
        for (Attempt attempt : attempts) {
            if (attempt.holdsWholeError() || (chosen == null && attempt.holdsError())) {
                chosen = attempt;
            }
        }
        if (chosen != null) {
            chosen.relayHeld();
            decide();
        }
        return chosen != null;
    }

    private void giveUp(Refusal refusal, Outcome outcome) {
        abort(outcome);
        if (!reply.hasEnded()) {
            reply.refuse(refusal);
        }
    }

    private void withdraw() {
        if (withdrawn) {
            return;
        }
        withdrawn = true;
        if (request == null) {
            retire();
        } else {
            pool.withdraw(request);
        }
    }

    private void abortWhere(Predicate<Attempt> condition, Outcome outcome) {
        for (Attempt attempt : attempts) {
            if (condition.test(attempt)) {
                attempt.abort(outcome);
            }
        }
    }

    private static void cancel(@Nullable Future<?> timer) {
        if (timer != null) {
            timer.cancel(false);
        }
    }
}
