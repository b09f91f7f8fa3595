package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.http.Grpc;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http2.Http2Error;

/**
 * Turns a backend's reset of a gRPC call into the status that gRPC gives it. The copy then ends as if the backend had
 * sent that status: it is ranked, held while another copy may do better, and compared with what peers answer.
 */
final class CallReset {
    private CallReset() {}

    /** Ends the copy's response, unless what has come of it leaves no place for a status. */
    static void answer(Attempt attempt, HttpRequest call, Http2Error error) {
        var last = new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER);
        if (!attempt.hasAnswered()) {
            HttpResponse head = Grpc.emptyResponse(call);
            Grpc.setStatus(head.headers(), error);
            attempt.onHead(head);
        } else if (Grpc.expectsTrailers(call) && attempt.received().takesTrailers()) {
            Grpc.setStatus(last.trailingHeaders(), error);
        } else {
            return;
        }
        if (error == Http2Error.CANCEL) {
            // Servers send this when the call's own deadline passes, or when its handler gives it up.
            attempt.received().excuse();
        }
        attempt.onContent(last);
    }
}
