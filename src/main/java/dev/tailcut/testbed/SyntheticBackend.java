package dev.tailcut.testbed;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One connection to one backend of a {@link TierModel}. Three sorts of request take no worker: {@code /wait/N} is a
 * long poll of N seconds, {@code /work} gives the whole tier's totals as JSON, and {@code OPTIONS *} is answered at
 * once. A query of {@code weight=N} multiplies a request's time.
 */
final class SyntheticBackend extends SimpleChannelInboundHandler<HttpObject> {
    /** Past this many requests waiting at a backend, a connection is closed, so that an overload stays bounded. */
    private static final int MAX_WAITING = 100_000;

    private static final Pattern LONG_POLL = Pattern.compile("/wait/(\\d{1,4})");

    private static final Pattern WEIGHT = Pattern.compile("[?&]weight=(\\d{1,4}(\\.\\d{1,4})?)");

    private final TierModel tier;
    private final Timers timers;
    private final int backend;
    private final LongSupplier anonymousRequests;
    private Runnable onClose = () -> {};

    /** Requests that carry no id are given numbers from {@code anonymousRequests}. */
    SyntheticBackend(TierModel tier, Timers timers, int backend, LongSupplier anonymousRequests) {
        this.tier = tier;
        this.timers = timers;
        this.backend = backend;
        this.anonymousRequests = anonymousRequests;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (message.decoderResult().isFailure() || tier.waitingAt(backend) >= MAX_WAITING) {
            context.close();
        } else if (message instanceof HttpRequest request) {
            serve(request, context.channel());
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        onClose.run();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }

    private void serve(HttpRequest request, Channel client) {
        Runnable answer = () -> respond(client, "b" + (backend + 1));
        Matcher poll = LONG_POLL.matcher(request.uri());
        if (poll.matches()) {
            onClose = timers.at(timers.now() + Integer.parseInt(poll.group(1)), answer);
        } else if (request.uri().equals("/work")) {
            respond(client, "{\"copies\": " + tier.copies() + ", \"seconds\": " + tier.workSeconds() + "}");
        } else if (request.method().equals(HttpMethod.OPTIONS) && request.uri().equals("*")) {
            answer.run();
        } else {
            Matcher weight = WEIGHT.matcher(request.uri());
            TierModel.Job job = tier.serve(
                    backend,
                    numberOf(request),
                    Math.max(1, request.headers().getInt("tailcut-copy", 1)),
                    weight.find() ? Double.parseDouble(weight.group(1)) : 1,
                    answer);
            onClose = () -> tier.abandon(job);
        }
    }

    private long numberOf(HttpRequest request) {
        String id = request.headers().get("tailcut-request-id");
        return id == null ? anonymousRequests.getAsLong() : id.hashCode();
    }

    private static void respond(Channel client, String line) {
        byte[] body = (line + "\n").getBytes(US_ASCII);
        var response =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK, Unpooled.wrappedBuffer(body));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, "text/plain")
                .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length);
        client.writeAndFlush(response);
    }
}
