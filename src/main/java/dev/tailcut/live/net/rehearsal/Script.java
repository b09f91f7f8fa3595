package dev.tailcut.live.net.rehearsal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Flags;
import io.netty.handler.codec.http2.Http2FrameTypes;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import javax.net.ssl.SSLContext;

/**
 * What a client of the {@link StandIns} sends on one connection.
 *
 * @param messages bytes, as one character each. Each is sent after the answer to the one before
 */
public record Script(SocketFactory sockets, List<String> messages) {
    private record Request(String method, String target, List<String> fields, String body) {}

    private static final List<String> BROWSER = List.of(
            "User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko)",
            "Accept: text/html,*/*;q=0.8",
            "Accept-Encoding: gzip, br",
            "Accept-Language: en-GB,en;q=0.9");

    /** The compiler leaves out each branch that it has not seen taken, so these are as unlike as real requests. */
    private static final List<Request> REQUESTS = List.of(
            new Request("GET", "/", List.of(), ""),
            new Request("GET", "/pages/12?view=full&id=1234567890", BROWSER, ""),
            new Request("GET", "/style.css", browser("Cookie: theme=dark; session=0123456789abcdef0123"), ""),
            new Request("POST", "/form", browser("Content-Length: 3"), "a=1"),
            new Request("GET", "/Missing/a%20page", browser("Referer: http://localhost/"), ""));

    /** Makes every request once, in plain HTTP/1.1. */
    public static Script brief() {
        return overHttp1(SocketFactory.getDefault(), 1);
    }

    /** Two longer visits. Browsers speak HTTP/2 wherever there is TLS, and hardly anything does without it. */
    public static List<Script> ofBrowsers(boolean secure) throws IOException {
        try {
            SocketFactory sockets = secure ? trustingSockets() : SocketFactory.getDefault();
            return List.of(overHttp1(sockets, 4), secure ? overHttp2(sockets, 6) : overHttp1(sockets, 6));
        } catch (GeneralSecurityException | Http2Exception e) {
            throw new IOException(e);
        }
    }

    /** They reach only the rehearsal's own port, whose certificate is for other names. */
    private static SocketFactory trustingSockets() throws GeneralSecurityException {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, InsecureTrustManagerFactory.INSTANCE.getTrustManagers(), null);
        return context.getSocketFactory();
    }

    /** Makes every request so many times, and asks with the last for the connection to be closed. */
    private static Script overHttp1(SocketFactory sockets, int times) {
        var messages = new ArrayList<String>();
        for (Request request : repeated(times)) {
            var head =
                    new StringBuilder(request.method() + " " + request.target() + " HTTP/1.1\r\nHost: localhost\r\n");
            request.fields().forEach(field -> head.append(field).append("\r\n"));
            if (messages.size() == times * REQUESTS.size() - 1) {
                head.append("Connection: close\r\n");
            } else if (!request.fields().isEmpty()) {
                head.append("Connection: keep-alive\r\n");
            }
            messages.add(head + "\r\n" + request.body());
        }
        return new Script(sockets, messages);
    }

    private static Script overHttp2(SocketFactory sockets, int times) throws Http2Exception {
        var messages = new ArrayList<String>();
        // The window is opened wide, since the client reads no frame and so could never give any of it back.
        String opening = Http2CodecUtil.connectionPrefaceBuf().toString(ISO_8859_1)
                + frame(Http2FrameTypes.SETTINGS, new Http2Flags(), 0, Unpooled.EMPTY_BUFFER)
                + frame(Http2FrameTypes.WINDOW_UPDATE, new Http2Flags(), 0, Unpooled.copyInt(1 << 30));
        try (var encoder = new DefaultHttp2HeadersEncoder()) {
            for (Request request : repeated(times)) {
                int stream = 2 * messages.size() + 1;
                Http2Headers head = new DefaultHttp2Headers()
                        .method(request.method())
                        .scheme("https")
                        .authority("localhost")
                        .path(request.target());
                for (String field : request.fields()) {
                    String[] parts = field.split(": ", 2);
                    head.add(parts[0].toLowerCase(Locale.ROOT), parts[1]);
                }
                ByteBuf block = Unpooled.buffer();
                encoder.encodeHeaders(stream, head, block);
                boolean bodiless = request.body().isEmpty();
                String headers = frame(
                        Http2FrameTypes.HEADERS,
                        new Http2Flags().endOfHeaders(true).endOfStream(bodiless),
                        stream,
                        block);
                String data = frame(
                        Http2FrameTypes.DATA,
                        new Http2Flags().endOfStream(true),
                        stream,
                        Unpooled.wrappedBuffer(request.body().getBytes(ISO_8859_1)));
                messages.add((messages.isEmpty() ? opening : "") + headers + (bodiless ? "" : data));
            }
        }
        return new Script(sockets, messages);
    }

    private static String frame(byte type, Http2Flags flags, int stream, ByteBuf payload) {
        ByteBuf head = Unpooled.buffer();
        Http2CodecUtil.writeFrameHeader(head, payload.readableBytes(), type, flags, stream);
        String bytes = head.toString(ISO_8859_1) + payload.toString(ISO_8859_1);
        head.release();
        payload.release();
        return bytes;
    }

    private static List<Request> repeated(int times) {
        return Collections.nCopies(times, REQUESTS).stream()
                .flatMap(List::stream)
                .toList();
    }

    private static List<String> browser(String field) {
        return Stream.concat(BROWSER.stream(), Stream.of(field)).toList();
    }
}
