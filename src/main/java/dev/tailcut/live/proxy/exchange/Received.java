package dev.tailcut.live.proxy.exchange;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.live.operations.Protocol;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.ErrorInBody;
import dev.tailcut.live.proxy.http.FirstEvent;
import dev.tailcut.live.proxy.http.Grpc;
import dev.tailcut.live.proxy.http.GrpcWebStatus;
import dev.tailcut.live.proxy.http.Rank;
import dev.tailcut.live.proxy.safety.Answer;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is known of one copy's response from its final head on, and what the pool learns from it. */
final class Received {
    /** The status that an error of GraphQL or JSON-RPC in the body of a 200 stands for. */
    private static final int ERROR_IN_BODY = 502;

    private final Exchange exchange;
    private final Pool pool;
    private final Backend backend;
    private final long headNanos;

    /** Null unless the request was contested when the head came, since there is then nothing to compare it with. */
    private final Answer.@Nullable Marks marks;

    /** Null unless the response is one of gRPC-Web, whose status is still to come in its body. */
    private final @Nullable GrpcWebStatus webStatus;

    /** Null unless it is a success that is timed to its first event. */
    private final @Nullable FirstEvent firstEvent;

    private final boolean takesTrailers;
    /** What its head gives for the length of its body, or -1 if that is not given or not needed. */
    private final long announcedBytes;

    /** Null unless the body may yet turn out to be an error of GraphQL or JSON-RPC. */
    private @Nullable ErrorInBody errorReader;

    private boolean failedInBody;
    private long bytes;
    private boolean ended;
    private int status;
    private boolean owesBody;
    private boolean excused;

    Received(Exchange exchange, Pool pool, Backend backend, HttpResponse head, long nowNanos) {
        this.exchange = exchange;
        this.pool = pool;
        this.backend = backend;
        headNanos = nowNanos;
        marks = exchange.race().isContested() ? Answer.Marks.of(head) : null;
        announcedBytes = marks == null ? -1 : HttpUtil.getContentLength(head, -1L);
        status = head.status().code() == 200
                ? Grpc.asHttpStatus(head.headers(), 200)
                : head.status().code();
        owesBody = head.headers().contains(HttpHeaderNames.CONTENT_LENGTH);
        takesTrailers = status == 200 && !owesBody;
        webStatus = status == 200 && exchange.isCall() ? GrpcWebStatus.of(head) : null;
        firstEvent = exchange.racesUntilFirstEvent() && status < 300 ? new FirstEvent(head) : null;
        Protocol protocol = exchange.protocol();
        errorReader = status == 200 && protocol != null ? ErrorInBody.of(protocol, head) : null;
    }

    /** The response's status, or the one that its gRPC status or the error in its body stands for. */
    int status() {
        return status;
    }

    Rank rank() {
        return Rank.of(status);
    }

    /** Whether even a lone copy's answer is gathered first, since its body may be an error that another copy avoids. */
    boolean needsBodyToRank() {
        return errorReader != null && exchange.mayResend();
    }

    long headNanos() {
        return headNanos;
    }

    /** Whether the head has given a length, and no byte of that body has come, or else a first event is awaited. */
    boolean owesBody() {
        return owesBody || awaitsFirstEvent();
    }

    boolean awaitsFirstEvent() {
        return firstEvent != null && !firstEvent.isSeen();
    }

    boolean hasFirstEvent() {
        return firstEvent != null && firstEvent.isSeen();
    }

    /** Whether the head is that of a success with no length, so that a gRPC status can follow at any point. */
    boolean takesTrailers() {
        return takesTrailers;
    }

    /** Keeps a failure from counting against the backend. */
    void excuse() {
        excused = true;
    }

    /** Looks at the next part of the body, and leaves its reference with the caller. */
    void add(HttpContent part) {
        owesBody &= !part.content().isReadable();
        bytes += part.content().readableBytes();
        ended = part instanceof LastHttpContent;
        if (errorReader != null) {
            boolean fits = errorReader.add(part.content());
            failedInBody = fits && ended && errorReader.isError();
            status = failedInBody ? ERROR_IN_BODY : status;
            errorReader = fits && !ended ? errorReader : null;
        }
        if (firstEvent != null) {
            firstEvent.add(part.content());
        }
        if (webStatus != null) {
            webStatus.add(part.content());
            status = webStatus.httpStatus();
        }
        if (status == 200
                && part instanceof LastHttpContent last
                && !last.trailingHeaders().isEmpty()) {
            status = Grpc.asHttpStatus(last.trailingHeaders(), status);
        }
    }

    /** The answer to compare with those of the other copies, or null if there were none. */
    @Nullable
    Answer toAnswer(CopyTiming timing) {
        return marks == null
                ? null
                : new Answer(
                        backend,
                        status,
                        marks,
                        Math.max(announcedBytes, bytes),
                        firstEvent == null && (ended || announcedBytes >= 0),
                        timing.startNanos(),
                        timing.endNanos());
    }

    /** Counts the response for or against its backend. */
    void compareWithPeers(long nowNanos) {
        if (rank() != Rank.FAILURE) {
            pool.outliers().succeeded(backend, exchange.shape(), exchange.kind(), nowNanos);
        } else if (!failedInBody && mayBeBackendsFault()) {
            blame(nowNanos);
        }
    }

    /**
     * Counts each error in a body against its backend, if another copy of the same request succeeded. Without that
     * proof the error is more likely the client's own, such as a bad query.
     */
    static void blameErrorsThatPeersAvoided(List<Attempt> attempts) {
        List<Received> answers = attempts.stream()
                .filter(Attempt::hasAnswered)
                .map(Attempt::received)
                .toList();
        if (answers.stream().anyMatch(answer -> answer.rank() == Rank.SUCCESS && answer.errorReader == null)) {
            answers.stream()
                    .filter(answer -> answer.failedInBody)
                    .forEach(answer -> answer.blame(answer.pool.nowNanos()));
        }
    }

    private void blame(long nowNanos) {
        pool.outliers().failed(backend, exchange.shape(), exchange.kind(), nowNanos);
    }

    private boolean mayBeBackendsFault() {
        // A client that is tied to the backend may be repeating a bad request, which no peer is ever sent.
        return !excused
                && !exchange.isCallExpiring()
                && (status == 503 || !exchange.affinity().forbidsCopies());
    }
}
