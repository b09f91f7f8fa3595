package dev.tailcut.live.proxy.exchange;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Failure;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.net.Connector;
import dev.tailcut.live.proxy.api.Journey;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.BodyBuffer;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.Rank;
import dev.tailcut.live.proxy.upstream.Link;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2Error;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One copy of a request at one backend. It gets a connection and sends the request. What it does with the response
 * depends on the {@link Race}: the winner's is relayed to the client, an error or a redirect is held in case no other
 * copy does better, and a loser's is read and discarded.
 */
final class Attempt implements Link.Listener {
    private enum Stage {
        CONNECTING,
        AWAITING_HEAD,
        /** The head has come. The body is being buffered, since a copy wins by its body and not by its head. */
        GATHERING,
        /** The copy has won, and its response is flowing to the client. */
        RELAYING,
        /** The response is an error or a redirect, and is kept in case no other copy does better. */
        HOLDING,
        /** The copy has lost. Its response is read to the end, to time it and to keep the connection usable. */
        DISCARDING,
        ENDED
    }

    private final Exchange exchange;
    private final Race race;
    private final Pool pool;
    private final LoopContext loopContext;
    private final Backend backend;
    private final Upload upload;
    private final Reply reply;
    private final Copy<Exchange> copy;
    private final long startNanos;
    private Stage stage = Stage.CONNECTING;
    private @Nullable Connecting connecting;
    private @Nullable Link connection;
    private @Nullable HeldResponse held;
    private @Nullable Received received;
    private @Nullable StreamWatch streamWatch;
    private @Nullable CopyTiming timing;
    private long sentNanos = Journey.Phases.UNFINISHED;
    private boolean won;
    private boolean reusable;
    private boolean stalled;
    private boolean passed;
    private boolean parked;
    private boolean streaming;
    private boolean lackedSocket;

    Attempt(
            Exchange exchange,
            LoopContext loopContext,
            Pool pool,
            Upload upload,
            Copy<Exchange> copy,
            Backend backend) {
        this.exchange = exchange;
        this.loopContext = loopContext;
        this.pool = pool;
        this.upload = upload;
        this.reply = exchange.reply();
        this.race = exchange.race();
        this.copy = copy;
        this.backend = backend;
        this.startNanos = pool.nowNanos();
    }

    /** The copy's timing, which exists once its slot has been given back. */
    CopyTiming timing() {
        return Objects.requireNonNull(timing);
    }

    Backend backend() {
        return backend;
    }

    long startNanos() {
        return startNanos;
    }

    /** When it last got a connection. The clock is read for this only if the reply is to be explained. */
    long sentNanos() {
        return sentNanos;
    }

    boolean hasWon() {
        return won;
    }

    boolean isUnsent() {
        return stage == Stage.CONNECTING;
    }

    /** Whether it ended because this host had no socket for it, which is no fault of its backend. */
    boolean lackedSocket() {
        return lackedSocket;
    }

    boolean holdsSlot() {
        return timing == null;
    }

    boolean lacksHead() {
        return stage == Stage.CONNECTING || stage == Stage.AWAITING_HEAD;
    }

    /** Whether its answer is being gathered, or is still expected. */
    boolean isUnderWay() {
        return isGathering() || (lacksHead() && !stalled);
    }

    boolean isRelaying() {
        return stage == Stage.RELAYING;
    }

    boolean isGathering() {
        return stage == Stage.GATHERING;
    }

    boolean holdsAnswer() {
        return stage == Stage.HOLDING;
    }

    boolean holdsWholeAnswer() {
        return holdsAnswer() && connection == null;
    }

    Copy<Exchange> copy() {
        return copy;
    }

    /** Whether a final head has come. */
    boolean hasAnswered() {
        return received != null;
    }

    /** Its response, once it has answered. */
    Received received() {
        return Objects.requireNonNull(received);
    }

    Rank rank() {
        return received().rank();
    }

    long gatherUntilNanos() {
        return received().awaitsFirstEvent()
                ? Long.MAX_VALUE
                : Objects.requireNonNull(held).gatherUntilNanos();
    }

    void start() {
        connecting = new Connecting(this, exchange, loopContext, pool, upload, backend);
        connecting.start();
    }

    /** Ends the copy at any stage, and resets its connection. The scheduler must already know that it cannot win. */
    void abort(Outcome outcome) {
        if (outcome == Outcome.TIMEOUT && stage == Stage.AWAITING_HEAD && !exchange.waitsByDesign()) {
            pool.health().gaveNoResponse(backend, pool.nowNanos());
        }
        if (stage == Stage.CONNECTING && connecting != null) {
            stage = Stage.ENDED;
            connecting.cancel();
        }
        if (connection != null) {
            connection.reset();
            setAsideIfPoor(connection, outcome == Outcome.TIMEOUT);
        }
        end(outcome);
    }

    /** Ends the gathering of the response, which then wins, is held in case nothing better comes, or is discarded. */
    void judge() {
        if (!race.winsAtOnce(this)) {
            stage = Stage.HOLDING;
            pool.failed(copy, rank() == Rank.FAILURE ? Failure.ERROR_RESPONSE : Failure.LESSER_ANSWER);
        } else if (pool.answered(copy, rank() != Rank.SUCCESS && pool.safety().isDueForCheck())) {
            relayHeld();
        } else {
            discardHeld();
        }
    }

    /** Makes the response that it holds the client's answer. */
    void relayHeld() {
        HeldResponse response = Objects.requireNonNull(held);
        held = null;
        BodyBuffer body = response.body();
        if (body.isWhole()) {
            reportEnd();
        }
        win(response.head());
        if (received().hasFirstEvent()) {
            exchange.noteAnswered();
        }
        if (body.isWhole() || body.size() > 0) {
            reply.relay(body.replay());
        }
        body.release();
        if (body.isWhole()) {
            stage = Stage.ENDED;
        } else {
            updateReading();
            flushAndWatch();
        }
    }

    /** Drops any response that it holds, because the client has its answer from another copy, or has left. */
    void discardHeld() {
        if (held == null) {
            return;
        }
        if (timing != null) {
            abort(Outcome.FAILED);
        } else {
            dropHeld();
            stage = Stage.DISCARDING;
            updateReading();
            flushAndWatch();
        }
    }

    /** Reads no faster than the response's destination takes it. */
    void updateReading() {
        if (connection != null) {
            boolean full = stage == Stage.RELAYING
                    ? !reply.isWritable()
                    : held != null && held.body().isOverLimit();
            connection.channel().config().setAutoRead(!full);
        }
    }

    @Override
    public void onHead(HttpResponse head) {
        int code = head.status().code();
        Link from = Objects.requireNonNull(connection);
        long now = pool.nowNanos();
        if (code >= 200 && !upload.isStreamed() && !race.isDecided()) {
            pool.longWaits().answered(exchange.shape(), now - startNanos, backend.hasAnsweredOneSentAfter(startNanos));
            pool.polls().answered(exchange.shape(), exchange.arrivalNanos(), now);
        }
        if (pool.longWaits().habitOf(exchange.shape()) == LongWaits.Habit.WAITS && pool.isWorkingOnParked(backend)) {
            pool.longWaits().worked(exchange.shape());
        }
        pool.health().answered(backend, startNanos, now, !pool.longWaits().isLong(now - startNanos));
        if (code < 100
                || Heads.hasUnsupportedCoding(head)
                || (code == 101 && !(upload.isUpgrade() && upload.isWhole()))) {
            from.reset();
            fail(Failure.NO_RESPONSE);
        } else if (code == 101) {
            onSwitch(head, from);
        } else if (code == 103 && copy.number() == 1 && exchange.poolSettings().earlyHints() && !race.isDecided()) {
            reply.sendHint(head);
        } else if (code >= 200) {
            onFinalHead(head, now);
        }
    }

    @Override
    public void onContent(HttpContent part) {
        if (received == null) {
            // Content before the final head is only the end of an interim response, such as 103.
            part.release();
            return;
        }
        received.add(part);
        if (part instanceof LastHttpContent last) {
            onLastPart(last);
        } else if (stage == Stage.RELAYING) {
            reply.relay(part);
        } else if (held == null) {
            part.release();
        } else {
            held.add(part, pool.nowNanos());
            if (stage == Stage.GATHERING && (held.isLargeEnough() || !needsBody())) {
                judge();
            }
        }
        if (timing == null && received.hasFirstEvent() && stage != Stage.ENDED) {
            onFirstEvent();
        }
        updateReading();
    }

    /** The copy's time ends here. The rest is a stream, which holds no slot. */
    private void onFirstEvent() {
        if (isGathering()) {
            judge();
        }
        if (isRelaying()) {
            exchange.noteAnswered();
        }
        becomeStream(upload.isStreamed() ? Outcome.STREAMED : Outcome.OK);
        streamWatch = null;
    }

    @Override
    public void onReadPaused() {
        race.review();
        flushAndWatch();
    }

    @Override
    public void onWritabilityChanged() {
        exchange.onBackendWritabilityChanged();
    }

    @Override
    public void onReset(Http2Error error) {
        if (upload.isGrpc() && !exchange.isCallExpiring()) {
            CallReset.answer(this, upload.head(), error);
        }
    }

    @Override
    public void onBroken(Link.Loss loss) {
        connection = null;
        if (exchange.isCallExpiring()) {
            endAtCallDeadline();
            return;
        }
        boolean safeToResend = stage == Stage.AWAITING_HEAD
                && (loss == Link.Loss.UNPROCESSED
                        ? !upload.isStreamed()
                        : loss == Link.Loss.STALE && exchange.mayResend());
        if (safeToResend
                && !race.isDecided()
                && Objects.requireNonNull(connecting).mayReconnect()) {
            stage = Stage.CONNECTING;
            connecting.reconnect(loss);
        } else if (stage == Stage.RELAYING) {
            end(Outcome.FAILED);
            reply.cutShort();
        } else {
            if (stage == Stage.AWAITING_HEAD && loss != Link.Loss.STALE) {
                pool.health().gaveNoResponse(backend, pool.nowNanos());
            }
            fail(safeToResend && loss == Link.Loss.UNPROCESSED ? Failure.NOT_SENT : Failure.NO_RESPONSE);
        }
    }

    /**
     * Checks a copy that has no response yet, for three cases. If its connection has died, the copy is sent again if
     * that is safe, and otherwise fails. If it is overdue, it may be waiting by design. If its backend seems frozen,
     * the scheduler may send another copy.
     */
    void checkWait(long nowNanos) {
        if (stage != Stage.AWAITING_HEAD) {
            return;
        }
        Link link = Objects.requireNonNull(connection);
        if (!race.isDecided() && DeadConnections.isDead(link, exchange, pool.health(), backend, nowNanos)) {
            link.reset();
            onBroken(Link.Loss.STALE);
            return;
        }
        if (upload.isStreamed()) {
            return;
        }
        if (!parked
                && link.unresponsiveNanos() == 0
                && pool.longWaits().isOverdue(exchange.shape(), nowNanos - startNanos)) {
            checkOverdue(nowNanos - startNanos);
        }
        if (!stalled
                && !exchange.waitsByDesign()
                && pool.health()
                        .isStalled(
                                backend,
                                exchange.poolSettings(),
                                pool.usualNanos(exchange.kind()),
                                startNanos,
                                nowNanos)) {
            stalled = true;
            pool.observer().limitHit(Limit.STALL_TIMEOUT);
            pool.stalled(copy);
            race.review();
        }
    }

    /** Gives up the slot if the copy is shown to take no worker. Once it is twice overdue, that is put to the test. */
    private void checkOverdue(long nanos) {
        LongWaits longWaits = pool.longWaits();
        if (!passed && backend.hasAnsweredOneSentAfter(startNanos)) {
            passed = true;
            exchange.foundLong();
        }
        if (longWaits.habitOf(exchange.shape()) == LongWaits.Habit.WAITS || pool.isWaitingByDesign(copy)) {
            parked = true;
            longWaits.waited(exchange.shape());
            pool.park(copy, nanos / 1e9);
        } else if (longWaits.isOverdue(exchange.shape(), nanos / 2)) {
            pool.sendOneBeyondLimit(backend);
        }
    }

    /** A first copy that has lost was slow. A later one may only have started too late. */
    private void setAsideIfPoor(Link link, boolean failed) {
        if (failed || (copy.number() == 1 && race.isDecided() && !isRelaying())) {
            Objects.requireNonNull(connecting).setAside(link, failed);
        }
    }

    void send(Link to) {
        stage = Stage.AWAITING_HEAD;
        connection = to;
        if (reply.isExplained()) {
            sentNanos = pool.nowNanos();
        }
        to.attach(this, upload.isHeadRequest());
        upload.sendTo(
                to.channel(),
                backend.origin(),
                exchange.poolSettings().forwarding().host(),
                copy.number());
        if (upload.isStreamed()) {
            streamWatch = StreamWatch.ofUpload(this, exchange, pool);
        }
        exchange.onBackendWritabilityChanged();
    }

    private void onFinalHead(HttpResponse head, long nowNanos) {
        if (streamWatch != null) {
            streamWatch.stop();
            streamWatch = null;
        }
        reusable = Heads.leavesConnectionUsable(head, upload.isHeadRequest());
        received = new Received(exchange, pool, backend, head, nowNanos);
        if (upload.isSafeToRepeat()) {
            pool.safety().answered(exchange.shape(), exchange.kind(), Heads.forbidsCopies(head), nowNanos);
        }
        if (race.isDecided()) {
            stage = Stage.DISCARDING;
        } else if (!needsBody() && rank() != Rank.FAILURE && pool.answered(copy, false)) {
            win(head);
        } else {
            stage = Stage.GATHERING;
            held = new HeldResponse(head, exchange.listenerSettings().maxReplayBytes(), nowNanos);
            if (!needsBody()
                    || rank() == Rank.FAILURE
                    || (Heads.announcesStream(head) && !received.awaitsFirstEvent())) {
                judge();
            }
        }
    }

    /** Whether its response is judged by its body, and not by its head alone. */
    private boolean needsBody() {
        return race.isContested() || received().needsBodyToRank();
    }

    private void onLastPart(LastHttpContent part) {
        Link used = Objects.requireNonNull(connection);
        connection = null;
        if (stage == Stage.GATHERING) {
            judge();
        }
        // The connection is released first. Relaying the end may start the client's next request, which can reuse it.
        used.release(reusable, upload.isWhole());
        setAsideIfPoor(used, received().status() >= 500);
        leaveBackend(upload.isStreamed() ? Outcome.STREAMED : Outcome.OK);
        if (held != null) {
            held.body().add(part);
            race.review();
        } else if (stage == Stage.RELAYING) {
            stage = Stage.ENDED;
            reportEnd();
            reply.relay(part);
        } else {
            stage = Stage.ENDED;
            part.release();
        }
    }

    private void win(HttpResponse head) {
        stage = Stage.RELAYING;
        won = true;
        exchange.decide();
        if (rank() != Rank.FAILURE) {
            pool.observer().copyWon(copy.number());
            if (!upload.isSafeToRepeat()) {
                pool.changedSessions().answered(upload.head(), head);
            }
            exchange.affinity().keepTo(backend, head);
        }
        reply.relayHead(head);
    }

    private void reportEnd() {
        exchange.relayEnded(
                rank() == Rank.FAILURE ? Result.BACKEND_ERROR : Result.ANSWERED, timing().outcome() == Outcome.OK);
    }

    /** Flushes what has been relayed to the client, and starts the watch that tells a stream from a slow body. */
    private void flushAndWatch() {
        if (connection == null) {
            return;
        }
        if (stage == Stage.RELAYING) {
            exchange.noteProgress();
            reply.flush();
        }
        if (!lacksHead() && !isGathering() && streamWatch == null) {
            streamWatch = StreamWatch.ofResponse(this, exchange, pool);
        }
    }

    private void onSwitch(HttpResponse head, Link from) {
        if (!pool.answered(copy, false)) {
            abort(Outcome.STREAMED);
            return;
        }
        won = true;
        exchange.decide();
        pool.streamBegan(backend);
        Tunnel.onClose(from, pool, backend);
        end(Outcome.STREAMED);
        exchange.relayEnded(Result.ANSWERED, false);
        exchange.affinity().keepTo(backend, head);
        reply.switchProtocols(head, from);
    }

    /** The backend has acted on the call's deadline a moment before tailcut. A loser's end leaves the winner alone. */
    private void endAtCallDeadline() {
        if (!race.isDecided() || isRelaying()) {
            // A response that this copy has begun will never end, so the race must not settle on it.
            stage = Stage.ENDED;
            dropHeld();
            exchange.expireCall();
        }
        end(Outcome.CANCELLED);
    }

    void failToConnect(Failure failure, Throwable cause) {
        lackedSocket = cause instanceof Connector.LocalFailure;
        fail(failure);
    }

    private void fail(Failure failure) {
        pool.failed(copy, failure);
        end(lackedSocket ? Outcome.CANCELLED : Outcome.FAILED);
        race.review();
    }

    private void end(Outcome outcome) {
        stage = Stage.ENDED;
        connection = null;
        dropHeld();
        leaveBackend(outcome);
    }

    private void leaveBackend(Outcome outcome) {
        giveSlotBack(outcome);
        if (streaming) {
            streaming = false;
            pool.streamEnded(backend);
        }
    }

    private void dropHeld() {
        if (held != null) {
            held.body().release();
            held = null;
        }
    }

    /** Frees the slot of a copy whose upload or response goes on. It counts as load at its backend until it ends. */
    void becomeStream(Outcome outcome) {
        if (!streaming) {
            streaming = true;
            pool.streamBegan(backend);
        }
        giveSlotBack(outcome);
    }

    /** Frees the copy's slot, and records its timing on the first call. */
    private void giveSlotBack(Outcome outcome) {
        if (streamWatch != null) {
            streamWatch.stop();
        }
        int status = received == null ? 0 : received.status();
        if (timing == null) {
            long duration = pool.nowNanos() - startNanos;
            timing = new CopyTiming(
                    copy.backend(),
                    startNanos,
                    duration,
                    Rank.of(status) == Rank.FAILURE
                            ? Outcome.FAILED
                            : exchange.waitsByDesign() && outcome.measuresService() ? Outcome.STREAMED : outcome,
                    copy.atBackend(),
                    copy.inPool());
            if (received != null) {
                received.compareWithPeers(timing.endNanos());
            }
        }
        // A refusal says nothing of how long the backend's work takes.
        if (pool.release(copy, timing.durationNanos() / 1e9, timing.outcome() == Outcome.OK && status < 400)) {
            pool.safety().tooQuick(backend, exchange.kind(), timing.endNanos());
        }
    }
}
