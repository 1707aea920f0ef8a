-- Says which identities belong to documents that have been counted. It changes nothing.

return cjson.encode(find_taken(request.identities))
