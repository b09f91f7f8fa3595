package dev.tailcut.live.proxy.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_TYPE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tailcut.live.operations.Operation;
import dev.tailcut.live.operations.Protocol;
import dev.tailcut.live.operations.Submission;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpRequest;

/** Puts a request before its route's {@link Protocol}, and changes nothing in it. */
public final class RequestOperation {
    private RequestOperation() {}

    /** It is unclear unless the body is whole, small enough, not compressed, and valid UTF-8. */
    public static Operation of(Protocol protocol, HttpRequest head, BodyBuffer body) {
        if (!body.isWhole()
                || body.size() > Protocol.MAX_REQUEST_BYTES
                || head.headers().contains(CONTENT_ENCODING)) {
            return Operation.UNCLEAR;
        }
        // Several fields make a list, which is no media type.
        String type = String.join(",", head.headers().getAll(CONTENT_TYPE));
        HttpContent whole = body.replay();
        try {
            ByteBuf bytes = whole.content();
            return ByteBufUtil.isText(bytes, UTF_8)
                    ? protocol.read(new Submission(head.method().name(), head.uri(), type, bytes.toString(UTF_8)))
                    : Operation.UNCLEAR;
        } finally {
            whole.release();
        }
    }
}
