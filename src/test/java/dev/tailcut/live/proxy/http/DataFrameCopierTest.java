package dev.tailcut.live.proxy.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class DataFrameCopierTest {
    @Test
    void aFrameNoLongerPinsWhatItWasReadWithAndStillCountsItsPadding() {
        ByteBuf read = Unpooled.copiedBuffer("other data other", US_ASCII);
        var channel = new EmbeddedChannel(DataFrameCopier.HANDLER);

        channel.writeInbound(new DefaultHttp2DataFrame(read.slice(6, 4), true, 3));
        Http2DataFrame frame = channel.readInbound();

        assertThat(read.refCnt()).isZero();
        assertThat(frame.content().toString(US_ASCII)).isEqualTo("data");
        assertThat(frame.initialFlowControlledBytes()).isEqualTo(7);
        assertThat(frame.isEndStream()).isTrue();
        frame.release();
    }
}
