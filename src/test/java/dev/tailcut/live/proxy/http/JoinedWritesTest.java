package dev.tailcut.live.proxy.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufHolder;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Isolated
class JoinedWritesTest {
    private static final int PARTS = 5000;

    static Stream<ChannelHandler> encoders() {
        return Stream.of(new ResponseEncoder(), Http2StreamCodec.fromClient());
    }

    @ParameterizedTest
    @MethodSource("encoders")
    void tinyPartsLeaveInOrderInAFewBuffersAndDoNotPinTheirRead(ChannelHandler encoder) {
        EmbeddedChannel channel = withHeadSent(encoder);
        ByteBuf read = Unpooled.buffer();
        var expected = new StringBuilder();
        for (int i = 0; i < PARTS; i++) {
            String text = String.format("%020d", i);
            read.writeCharSequence(text, US_ASCII);
            expected.append(encoder instanceof ResponseEncoder ? "14\r\n" + text + "\r\n" : text);
        }
        while (read.isReadable()) {
            channel.write(new DefaultHttpContent(read.readRetainedSlice(20)));
        }

        assertThat(read.release()).isTrue();
        assertThat(channel.isWritable()).isFalse();
        List<String> buffers = flushed(channel);
        assertThat(buffers).hasSizeLessThan(20);
        assertThat(String.join("", buffers)).isEqualTo(expected.toString());
    }

    @ParameterizedTest
    @MethodSource("encoders")
    void whatIsNeverFlushedIsReleasedAtTheClose(ChannelHandler encoder) {
        EmbeddedChannel channel = withHeadSent(encoder);
        var allocator = new UnpooledByteBufAllocator(false);
        channel.config().setAllocator(allocator);
        channel.write(new DefaultHttpContent(Unpooled.copiedBuffer("hi", US_ASCII)));
        assertThat(usedBytes(allocator)).isPositive();

        channel.close();

        assertThat(usedBytes(allocator)).isZero();
    }

    private static long usedBytes(UnpooledByteBufAllocator allocator) {
        return allocator.metric().usedDirectMemory() + allocator.metric().usedHeapMemory();
    }

    private static EmbeddedChannel withHeadSent(ChannelHandler encoder) {
        var channel = new EmbeddedChannel(encoder);
        var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
        head.headers().set("transfer-encoding", "chunked");
        channel.writeAndFlush(head);
        channel.releaseOutbound();
        return channel;
    }

    private static List<String> flushed(EmbeddedChannel channel) {
        channel.flush();
        var buffers = new ArrayList<String>();
        for (Object next = channel.readOutbound(); next != null; next = channel.readOutbound()) {
            ByteBuf bytes = next instanceof ByteBufHolder frame ? frame.content() : (ByteBuf) next;
            buffers.add(bytes.toString(US_ASCII));
            bytes.release();
        }
        return buffers;
    }
}
