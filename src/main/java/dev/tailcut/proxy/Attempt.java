package dev.tailcut.proxy;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.dispatch.Copy;
import dev.tailcut.dispatch.Failure;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.Objects;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** One copy on the wire: it connects, sends, and then relays, holds back or discards the response. */
final class Attempt {
    private static final long STREAM_AFTER_SECONDS = 1;

    private enum Stage {
        CONNECTING,
        AWAITING_HEAD,
        /** It is the client's answer. */
        RELAYING,
        /** It is an error, kept in case no other copy does better. */
        HOLDING,
        /** It lost, and is read to the end for its timing and its connection. */
        DISCARDING,
        ENDED
    }

    private final Exchange exchange;
    private final Pool pool;
    private final Upstreams upstreams;
    private final Upload upload;
    private final Reply reply;
    private final Copy<Exchange> copy;
    private final long startNanos;
    private Stage stage = Stage.CONNECTING;
    private @Nullable ChannelFuture connecting;
    private @Nullable BackendConnection connection;
    private @Nullable HttpResponse heldHead;
    private @Nullable BodyBuffer heldBody;
    private @Nullable Future<?> streamTimer;
    private @Nullable CopyTiming timing;
    private boolean errorResponse;
    private boolean reusable;

    Attempt(Exchange exchange, Worker worker, Upload upload, Copy<Exchange> copy) {
        this.exchange = exchange;
        this.pool = worker.pool();
        this.upstreams = worker.upstreams();
        this.upload = upload;
        this.reply = exchange.reply();
        this.copy = copy;
        this.startNanos = pool.nowNanos();
    }

    /** Known once the slot has been given back. */
    CopyTiming timing() {
        return Objects.requireNonNull(timing);
    }

    boolean isUnsent() {
        return stage == Stage.CONNECTING;
    }

    boolean lacksHead() {
        return stage == Stage.CONNECTING || stage == Stage.AWAITING_HEAD;
    }

    boolean isRelaying() {
        return stage == Stage.RELAYING;
    }

    boolean holdsError() {
        return stage == Stage.HOLDING;
    }

    boolean holdsWholeError() {
        return holdsError() && connection == null;
    }

    void start() {
        BackendConnection idle = upstreams.takeIdle(copy.backend(), exchange.isReplicable());
        if (idle != null) {
            send(idle);
        } else {
            connect();
        }
    }

    /** Stops at once, wherever it is. The scheduler must already know that the copy cannot win. */
    void abort(Outcome outcome) {
        if (stage == Stage.CONNECTING && connecting != null) {
            stage = Stage.ENDED;
            connecting.cancel(false);
            connecting.channel().close();
        }
        if (connection != null) {
            connection.reset();
        }
        end(outcome);
    }

    /** Makes the error that it holds the client's answer. */
    void relayHeld() {
        BodyBuffer body = Objects.requireNonNull(heldBody);
        stage = Stage.RELAYING;
        reply.relayHead(Objects.requireNonNull(heldHead));
        reply.relay(body.replay());
        dropHeld();
        if (body.isWhole()) {
            stage = Stage.ENDED;
            exchange.relayEnded(Result.BACKEND_ERROR, false);
        } else {
            reply.flush();
            updateReading();
        }
    }

    /** The client has its answer from elsewhere, or has left. */
    void discardHeld() {
        if (connection == null || timing != null) {
            abort(Outcome.FAILED);
        } else {
            dropHeld();
            stage = Stage.DISCARDING;
            updateReading();
        }
    }

    /** Reads no faster than the response's destination takes it. */
    void updateReading() {
        if (connection != null) {
            boolean full = stage == Stage.RELAYING ? !reply.isWritable() : heldBody != null && heldBody.isOverLimit();
            connection.channel().config().setAutoRead(!full);
        }
    }

    void onHead(HttpResponse head) {
        int status = head.status().code();
        BackendConnection from = Objects.requireNonNull(connection);
        if (status < 100 || Heads.hasOddCoding(head) || (status == 101 && !(upload.isUpgrade() && upload.isWhole()))) {
            from.reset();
            fail(Failure.NO_RESPONSE);
        } else if (status == 101) {
            onSwitch(head, from);
        } else if (status == 103 && copy.number() == 1 && pool.settings().earlyHints() && !exchange.isDecided()) {
            reply.sendHint(head);
        } else if (status >= 200) {
            onFinalHead(head);
        }
    }

    void onContent(HttpContent part) {
        boolean last = part instanceof LastHttpContent && stage != Stage.AWAITING_HEAD;
        Stage destination = stage;
        if (last) {
            // First, because relaying the end may set off the client's next request, which can use the connection.
            finish();
        }
        if (destination == Stage.RELAYING) {
            reply.relay(part);
        } else if (destination == Stage.HOLDING) {
            Objects.requireNonNull(heldBody).add(part);
        } else {
            part.release();
        }
        updateReading();
    }

    /** The socket has nothing more for now, and the response is not over. */
    void onReadPaused() {
        if (stage == Stage.RELAYING) {
            reply.flush();
        }
        if (connection != null && !lacksHead() && streamTimer == null) {
            streamTimer = exchange.loop().schedule(this::becomeStream, STREAM_AFTER_SECONDS, SECONDS);
        }
    }

    void onWritabilityChanged() {
        exchange.onBackendWritabilityChanged();
    }

    void onBroken(BackendConnection broken) {
        connection = null;
        if (stage == Stage.AWAITING_HEAD && broken.looksStale() && exchange.isReplicable() && !exchange.isDecided()) {
            stage = Stage.CONNECTING;
            connect();
        } else if (stage == Stage.RELAYING) {
            end(Outcome.FAILED);
            exchange.relayEnded(Result.CUT_SHORT, false);
            reply.cutShort();
        } else {
            fail(Failure.NO_RESPONSE);
        }
    }

    private void connect() {
        ChannelFuture pending = upstreams.connect(copy.backend());
        connecting = pending;
        pending.addListener(done -> {
            if (stage != Stage.CONNECTING) {
                return;
            }
            if (done.isSuccess()) {
                send(BackendConnection.of(pending.channel()));
            } else {
                fail(Failure.NOT_SENT);
            }
        });
    }

    private void send(BackendConnection to) {
        stage = Stage.AWAITING_HEAD;
        connection = to;
        to.attach(this, upload.isHeadRequest());
        upload.sendTo(to.channel(), pool.settings().backends().get(copy.backend()), copy.number());
        exchange.onBackendWritabilityChanged();
    }

    private void onFinalHead(HttpResponse head) {
        reusable = Heads.leavesConnectionUsable(head, upload.isHeadRequest());
        errorResponse = Heads.isError(head.status().code());
        if (errorResponse && !exchange.isDecided()) {
            stage = Stage.HOLDING;
            heldHead = head;
            heldBody = new BodyBuffer();
            pool.failed(copy, Failure.ERROR_RESPONSE);
        } else if (!errorResponse && pool.answered(copy)) {
            stage = Stage.RELAYING;
            exchange.decide();
            reply.relayHead(head);
        } else {
            stage = Stage.DISCARDING;
        }
    }

    private void onSwitch(HttpResponse head, BackendConnection from) {
        if (!pool.answered(copy)) {
            abort(Outcome.STREAMED);
            return;
        }
        exchange.decide();
        end(Outcome.STREAMED);
        exchange.relayEnded(Result.ANSWERED, false);
        reply.switchProtocols(head, from.channel());
    }

    /** The response is whole. */
    private void finish() {
        BackendConnection used = Objects.requireNonNull(connection);
        connection = null;
        if (used.detach() && reusable && upload.isWhole()) {
            upstreams.putIdle(copy.backend(), used);
        } else {
            used.close();
        }
        giveSlotBack(upload.isStreamed() ? Outcome.STREAMED : Outcome.OK);
        if (stage == Stage.RELAYING) {
            exchange.relayEnded(
                    errorResponse ? Result.BACKEND_ERROR : Result.ANSWERED, timing().outcome() == Outcome.OK);
        }
        stage = stage == Stage.HOLDING ? Stage.HOLDING : Stage.ENDED;
    }

    private void becomeStream() {
        if (stage == Stage.DISCARDING) {
            abort(Outcome.STREAMED);
        } else {
            giveSlotBack(Outcome.STREAMED);
        }
    }

    private void fail(Failure failure) {
        pool.failed(copy, failure);
        end(Outcome.FAILED);
    }

    private void end(Outcome outcome) {
        stage = Stage.ENDED;
        connection = null;
        dropHeld();
        giveSlotBack(outcome);
    }

    private void dropHeld() {
        if (heldBody != null) {
            heldBody.release();
            heldBody = null;
            heldHead = null;
        }
    }

    private void giveSlotBack(Outcome outcome) {
        if (streamTimer != null) {
            streamTimer.cancel(false);
        }
        if (timing == null) {
            long duration = pool.nowNanos() - startNanos;
            timing = new CopyTiming(
                    copy.backend(),
                    startNanos,
                    duration,
                    errorResponse ? Outcome.FAILED : outcome,
                    copy.atBackend(),
                    copy.inPool());
            pool.release(copy, duration / 1e9);
        }
    }
}
