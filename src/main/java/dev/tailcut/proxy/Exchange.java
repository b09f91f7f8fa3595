package dev.tailcut.proxy;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.dispatch.Copy;
import dev.tailcut.dispatch.Request;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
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
final class Exchange {
    /**
     * How long a body that cannot be replicated is awaited before it is streamed. Most bodies come within it, so they
     * are checked whole before a backend sees them and hold no slot meanwhile.
     */
    private static final long GATHER_MILLIS = 50;

    private final Worker worker;
    private final Pool pool;
    private final ClientConnection client;
    private final Reply reply;
    private final boolean expectsContinue;
    private final Upload upload;
    private final long number;
    private final long arrivalNanos;
    /** In the order of the copies' numbers. */
    private final List<Attempt> attempts = new ArrayList<>(2);

    private @Nullable Request<Exchange> request;
    private @Nullable Future<?> deadlineTimer;
    /** The wait for the body and then, once the request is submitted, the wait for its hedge. */
    private @Nullable Future<?> stepTimer;

    private long deadlineNanos;
    private long latencyNanos = RequestTiming.NO_LATENCY;
    private boolean replicable;
    private boolean decided;
    private boolean withdrawn;
    private boolean reported;

    Exchange(Worker worker, ClientConnection client, HttpRequest head, Reply reply) {
        this.worker = worker;
        this.pool = worker.pool();
        this.client = client;
        this.reply = reply;
        this.number = pool.nextRequestNumber();
        this.arrivalNanos = pool.nowNanos();
        this.expectsContinue = HttpUtil.is100ContinueExpected(head);
        this.upload = new Upload(head, client.address(), number);
    }

    EventLoop loop() {
        return worker.loop();
    }

    Reply reply() {
        return reply;
    }

    boolean isReplicable() {
        return replicable;
    }

    boolean isDecided() {
        return decided;
    }

    // From the client.

    void begin() {
        worker.add(this);
        deadlineNanos = arrivalNanos + pool.settings().timeout().toNanos();
        awaitDeadline();
        if (expectsContinue) {
            // Answered here: many backends never do, and several copies could not agree.
            reply.sendContinue();
        }
    }

    boolean acceptsBody() {
        return upload.acceptsMore();
    }

    /** Takes over the part's reference. */
    void onBody(HttpContent part) {
        if (part.decoderResult().isFailure()) {
            part.release();
            giveUp(Refusal.MALFORMED_BODY, Outcome.CANCELLED);
            return;
        }
        upload.add(part);
        if (upload.isStreamed()) {
            // An upload that is moving is not late, however long it is.
            deadlineNanos = pool.nowNanos() + pool.settings().timeout().toNanos();
        } else if (request == null && (upload.isWhole() || !upload.acceptsMore())) {
            submit();
        }
    }

    /** The client has sent all that it has for now. */
    void flushBody() {
        upload.flush();
        if (request == null && !decided && stepTimer == null && !upload.couldBeReplicated()) {
            stepTimer = loop().schedule(this::submit, GATHER_MILLIS, MILLISECONDS);
        }
    }

    void onClientWritabilityChanged() {
        attempts.forEach(Attempt::updateReading);
    }

    /** A copy that its backend has whole runs on and keeps its slot, unless the scheduler says to cancel it. */
    void onClientLeft() {
        report(Result.CLIENT_LEFT);
        withdraw();
        decide();
        abortWhere(attempt -> attempt.isUnsent() || attempt.isRelaying() || !upload.isWhole(), Outcome.CANCELLED);
    }

    // From the scheduler.

    void startCopy(Copy<Exchange> copy) {
        var attempt = new Attempt(this, worker, upload, copy);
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
        worker.remove(this);
        if (!attempts.isEmpty() || latencyNanos != RequestTiming.NO_LATENCY) {
            var copies = new ArrayList<CopyTiming>(attempts.size());
            attempts.forEach(attempt -> copies.add(attempt.timing()));
            pool.observer().requestTimed(new RequestTiming(number, arrivalNanos, latencyNanos, replicable, copies));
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

    /** {@code timed} says that the time taken is a latency, as that of a stream or an error is not. */
    void relayEnded(Result result, boolean timed) {
        if (timed) {
            latencyNanos = pool.nowNanos() - arrivalNanos;
        }
        report(result);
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
        replicable = upload.isWhole() && upload.couldBeReplicated();
        var submitted = new Request<>(this, replicable);
        if (pool.submit(submitted)) {
            request = submitted;
        } else {
            giveUp(Refusal.QUEUE_FULL, Outcome.CANCELLED);
        }
    }

    private void awaitDeadline() {
        deadlineTimer = loop().schedule(this::expire, deadlineNanos - pool.nowNanos(), NANOSECONDS);
    }

    /** The deadline also ends losers that have not answered, so that a frozen backend holds no slot for ever. */
    private void expire() {
        if (pool.nowNanos() < deadlineNanos) {
            awaitDeadline();
            return;
        }
        withdraw();
        if (decided || relayHeldError()) {
            abortWhere(Attempt::lacksHead, Outcome.TIMEOUT);
        } else if (!upload.isWhole() && upload.acceptsMore() && (request == null || upload.isStreamed())) {
            giveUp(Refusal.SLOW_BODY, Outcome.STREAMED);
        } else {
            latencyNanos = pool.nowNanos() - arrivalNanos;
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
        report(refusal.result());
        abort(outcome);
        if (reply.hasBegun()) {
            reply.cutShort();
        } else {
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

    private void report(Result result) {
        if (!reported) {
            reported = true;
            pool.observer().requestEnded(result);
        }
    }

    private static void cancel(@Nullable Future<?> timer) {
        if (timer != null) {
            timer.cancel(false);
        }
    }
}
