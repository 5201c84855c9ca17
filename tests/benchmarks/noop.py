"""A `grpc.aio` server that only acknowledges each request of a batch: what gRPC itself costs."""

import asyncio

import grpc

from exchange.v1 import order_entry_pb2 as pb
from exchange.v1 import order_entry_pb2_grpc


class Acknowledge(order_entry_pb2_grpc.OrderEntryServiceServicer):
    async def StreamBatches(self, batches, context):
        async for batch in batches:
            response = pb.StreamBatchesResponse()
            for number, _ in enumerate(batch.requests):
                response.outcomes.add(order={"order_id": str(number)})
            await context.write(response)


async def serve():
    server = grpc.aio.server()
    order_entry_pb2_grpc.add_OrderEntryServiceServicer_to_server(Acknowledge(), server)
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(f"Listening on 127.0.0.1:{port}", flush=True)
    await asyncio.to_thread(input)


if __name__ == "__main__":
    asyncio.run(serve())
