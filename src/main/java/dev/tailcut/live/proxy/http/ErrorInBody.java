package dev.tailcut.live.proxy.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_TYPE;

import dev.tailcut.live.operations.Protocol;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** Finds out whether the body of a 200 reports an error of GraphQL or JSON-RPC, as it goes by in parts. */
public final class ErrorInBody {
    /** An answer that is larger, compressed or not, is taken for a success. An error with a stack trace is far less. */
    private static final int MAX_BYTES = 32 * 1024;

    /** Those that the JDK can undo. */
    private static final Set<String> CODINGS = Set.of("identity", "gzip", "deflate");

    private final Protocol protocol;
    private final String coding;
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();

    private ErrorInBody(Protocol protocol, String coding) {
        this.protocol = protocol;
        this.coding = coding;
    }

    /** A reader for the body of this response, or null if its head shows that it cannot be read as an error. */
    public static @Nullable ErrorInBody of(Protocol protocol, HttpResponse head) {
        String coding = head.headers().get(CONTENT_ENCODING, "identity").toLowerCase(Locale.ROOT);
        boolean readable = CODINGS.contains(coding)
                && HttpUtil.getContentLength(head, 0L) <= MAX_BYTES
                && head.headers()
                        .get(CONTENT_TYPE, "json")
                        .toLowerCase(Locale.ROOT)
                        .contains("json")
                && !Heads.announcesStream(head);
        return readable ? new ErrorInBody(protocol, coding) : null;
    }

    /** Keeps the next part, and leaves the buffer as it is. Returns false once the body is too large to be an error. */
    public boolean add(ByteBuf part) {
        boolean fits = body.size() + part.readableBytes() <= MAX_BYTES;
        if (fits) {
            body.writeBytes(ByteBufUtil.getBytes(part));
        }
        return fits;
    }

    /** The body must be whole. */
    public boolean isError() {
        try (InputStream plain = decoded(new ByteArrayInputStream(body.toByteArray()))) {
            return protocol.reportsError(plain.readNBytes(MAX_BYTES));
        } catch (IOException corrupt) {
            return false;
        }
    }

    private InputStream decoded(InputStream coded) throws IOException {
        return switch (coding) {
            case "gzip" -> new GZIPInputStream(coded);
            case "deflate" -> new InflaterInputStream(coded);
            default -> coded;
        };
    }
}
